// SuperCollider plays Uncoil: a bugle call on the open trumpet, then down the valves.
//   uncoil play --osc-in 9000
(
var uncoil = NetAddr("127.0.0.1", 9000);
// Partial, valves (bit 0 is valve 1) and seconds.
var notes = [[3, 0, 0.3], [4, 0, 0.3], [5, 0, 0.3], [6, 0, 0.9], [6, 2, 0.3], [6, 1, 0.3], [6, 3, 0.9]];

// A note lasts until it is ended, so stopping half way must end it too.
CmdPeriod.doOnce { uncoil.sendMsg("/uncoil/silence") };

fork {
    uncoil.sendMsg("/uncoil/param/voice.instrument", "trumpet");
    notes.do { |note|
        uncoil.sendMsg("/uncoil/partial", note[0]);
        uncoil.sendMsg("/uncoil/valves", note[1]);
        uncoil.sendMsg("/uncoil/breath", 0.7);
        (note[2] - 0.05).wait;
        uncoil.sendMsg("/uncoil/breath", 0);
        0.05.wait;
    };
    // Give the lips and the valves back to the player.
    uncoil.sendMsg("/uncoil/partial", 0);
    uncoil.sendMsg("/uncoil/valves", 0);
};
)
