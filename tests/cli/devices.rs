//! The instrument on real device libraries, through the virtual webcam and sound card beside the repository.

use uncoil_music::Lips;
use uncoil_music::take::{Event, Take};

use crate::support::screen::alone;
use crate::support::sound::{Wave, rms};
use crate::support::{BINARY, Scratch, is_installed, shared, sound_card, succeed, wait_until};

#[test]
fn a_blow_at_the_microphone_sounds_a_note_that_falls_as_the_mouth_opens() {
    let (Some(blow), Some(face)) = (shared("corpus/breath/blow_sax.wav"), shared("corpus/face/mouth_wide_open.mp4"))
    else {
        return;
    };
    let (scratch, _turn) = (Scratch::new(), alone());
    let (Some(mut command), Some(webcam)) = (sound_card(&scratch, Some(blow)), shared("tools/virtual-webcam")) else {
        return;
    };
    succeed(
        command
            .arg(webcam)
            .arg(face)
            .args(["--", BINARY])
            .args("play --no-window --dry --exit-after 9 --record played.take".split(' ')),
    );

    let room = Wave::open(&scratch.path("room.wav"));
    let tenths = |channel: usize| room.channels[channel].chunks(4800).map(rms);
    let blown: Vec<f32> =
        tenths(2).zip(tenths(0)).filter(|(microphone, _)| *microphone > 0.03).map(|(_, speaker)| speaker).collect();
    assert!(
        blown.len() > 20 && blown.iter().filter(|&&level| level > 0.005).count() * 10 >= blown.len() * 9,
        "{blown:?}"
    );
    assert_eq!(rms(room.between(0, 0.0, 2.5)), 0.0, "nothing sounds before the blow");

    let take = Take::open(&scratch.path("played.take")).unwrap();
    let partials = take.events().filter_map(|timed| match timed.event {
        Event::Gesture(gesture @ uncoil_music::Gesture { lips: Lips::Partial(fixed), .. }) if gesture.breath > 0 => {
            Some(fixed >> 8)
        }
        _ => None,
    });
    let (lowest, highest) =
        partials.fold((u16::MAX, 0), |(lowest, highest), partial| (lowest.min(partial), highest.max(partial)));
    assert!(lowest <= 2 && highest >= 6, "partials {lowest} to {highest}");
}

#[test]
fn a_microphone_that_gives_only_zeros_is_reported_with_the_key_to_use() {
    let (scratch, _turn) = (Scratch::new(), alone());
    let Some(mut command) = sound_card(&scratch, None) else { return };
    let said = succeed(command.arg(BINARY).args("play --no-window --camera none --exit-after 4".split(' '))).1;
    assert!(said.contains("only silence") && said.contains("Space"), "{said}");
}

#[test]
#[cfg(target_os = "linux")]
fn a_sound_server_that_keeps_dying_leaves_no_thread_behind() {
    if !is_installed("pulseaudio") {
        return;
    }
    let (scratch, _turn) = (Scratch::new(), alone());
    let socket = scratch.path("socket").display().to_string();
    let protocol = format!("module-native-protocol-unix socket={socket} auth-anonymous=1 auth-cookie-enabled=0");
    let mut server = scratch.program("pulseaudio");
    server.args([
        "-n",
        "--exit-idle-time=-1",
        "--use-pid-file=no",
        "-L",
        "module-null-sink norewinds=1",
        "-L",
        &protocol,
    ]);
    server.env("HOME", scratch.path("")).env("XDG_RUNTIME_DIR", scratch.path(""));
    let mut uncoil = scratch.uncoil("--no-window --camera none");
    let playing = scratch.start(uncoil.env("PULSE_SERVER", format!("unix:{socket}")).env_remove("PULSE_CLIENTCONFIG"));
    let threads_called = |name: &str| {
        let threads = std::fs::read_dir(format!("/proc/{}/task", playing.0.id())).unwrap().flatten();
        threads
            .filter(|thread| std::fs::read_to_string(thread.path().join("comm")).is_ok_and(|comm| comm.trim() == name))
            .count()
    };
    for _ in 0..8 {
        let running = scratch.start(&mut server);
        wait_until("the microphone", || threads_called("cpal_alsa_in") == 1);
        std::thread::sleep(std::time::Duration::from_millis(700));
        drop(running);
        wait_until("its thread to end", || threads_called("cpal_alsa_in") == 0);
    }
    playing.stop();
}
