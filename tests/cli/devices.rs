//! The instrument on real device libraries, through the virtual webcam and sound card beside the repository.

use uncoil_music::Lips;
use uncoil_music::take::{Event, Take};

use crate::support::screen::alone;
use crate::support::sound::{Wave, rms};
use crate::support::{BINARY, Scratch, shared, sound_card, succeed};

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
