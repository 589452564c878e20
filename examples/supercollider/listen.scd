// Uncoil plays a SuperCollider synth.
//   uncoil play --osc-out 127.0.0.1:57120
// Put the cursor inside the brackets and evaluate. Ctrl+. (Cmd+. on a Mac) stops it.
(
s.waitForBoot {
    var reed = { |pitch = 46, breath = 0, brassiness = 0|
        var hz = pitch.lag(0.02).midicps;
        var air = breath.lag(0.02);
        var cutoff = (hz * (2 + (12 * air) + (8 * brassiness.lag(0.1)))).min(12000);
        RLPF.ar(Saw.ar(hz * [0.998, 1.002]), cutoff, 0.5) * air * 0.2
    }.play;

    [\pitch, \breath, \brassiness].do { |name|
        OSCdef(name, { |message| reed.set(name, message[1]) }, "/uncoil/" ++ name);
    };
};
)
