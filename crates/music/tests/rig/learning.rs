use uncoil_music::controls::{FaceControl, Held, Source};

use crate::{Rig, key, stick};

fn fidget(rig: &mut Rig, step: u8) {
    let wobble = 0.04 * f32::from(step).sin();
    rig.send(&stick(), 0.56 + wobble)
        .send(&Source::MouseX, 0.8 + wobble)
        .send(&Source::Face(FaceControl::Smile), 0.5 + wobble);
    rig.osc("/phone/tilt", 0.3 + wobble).midi(&[0xb0, 21, 60 + step % 2]).after_ms(20);
}

fn learning() -> Rig {
    let mut rig = Rig::usual();
    fidget(&mut rig, 0);
    rig.board.set_learning(true);
    (1..50).for_each(|step| fidget(&mut rig, step));
    assert_eq!(rig.board.learned(), None);
    rig
}

#[test]
fn a_real_move_is_learnt_among_controls_that_fidget() {
    for (source, value) in [
        (key("Escape"), 1.0),
        (stick(), 0.1),
        (Source::MouseX, 0.2),
        (Source::Face(FaceControl::Smile), 1.0),
        (Source::MidiController(21), 0.6),
        (Source::MidiController(64), 1.0),
        (Source::Osc("/phone/tilt".into()), 0.9),
        (Source::Osc("/new".into()), 1.0),
    ] {
        assert_eq!(learning().send(&source, value).tap(&key("KeyZ")).board.learned(), Some(source));
    }
}

#[test]
fn nothing_plays_while_learning_and_all_does_after() {
    let mut rig = learning();
    rig.midi(&[0x90, 60, 100]).send(&key("Space"), 1.0).tap(&key("KeyR")).osc("/uncoil/breath", 1.0);
    assert_eq!((rig.read(), rig.board.take_commands()), (Held::default(), vec![]));
    assert_eq!(rig.board.learned(), Some(Source::MidiNote(60)));
    rig.board.set_learning(false);
    assert!(rig.send(&key("Space"), 0.0).send(&key("Space"), 1.0).read().breath_key);
}
