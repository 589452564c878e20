use uncoil_music::controls::{Action, Binding, Command, FaceControl, Held, OscArg, Source};
use uncoil_music::params::{rig, voice};

use crate::{Rig, assert_near};

/// One report of another Uncoil, on its fourth partial with valve 1.
fn report(rig: &mut Rig, pitch: f32, breath: f32) -> Held {
    rig.osc("/uncoil/face", 1.0).osc("/uncoil/aperture", 0.3).osc("/uncoil/partial", 4.0).osc("/uncoil/valves", 1.0);
    rig.osc("/uncoil/pitch", pitch).osc("/uncoil/breath", breath).osc("/uncoil/brassiness", 0.4).after_ms(10)
}

#[test]
fn a_script_hears_its_note_until_it_says_otherwise() {
    let mut rig = Rig::usual();
    let held = rig.osc("/uncoil/valves", 5.0).osc("/uncoil/partial", 3.0).osc("/uncoil/breath", 0.5).after_ms(60_000);
    assert_eq!(held, Held { valves: [1.0, 0.0, 1.0, 0.0], partial: Some(3.0), breath: 0.5, ..Held::default() });
    assert_eq!(
        rig.osc("/uncoil/breath", 0.0).osc("/uncoil/valves", 0.0).osc("/uncoil/partial", 0.0).read(),
        Held::default()
    );
}

#[test]
fn the_newest_way_of_picking_a_pitch_wins() {
    let mut rig = Rig::usual();
    let lips = |held: Held| (held.note, held.partial, held.remote_aperture);
    assert_eq!(lips(rig.osc("/uncoil/pitch", 50.5).read()), (Some(50.5), None, None));
    assert_eq!(lips(rig.osc("/uncoil/partial", 6.0).read()), (None, Some(6.0), None));
    assert_eq!(lips(rig.osc("/uncoil/aperture", 0.2).after_ms(300)), (None, None, Some(0.2)));
    assert_eq!(rig.after_ms(800).remote_aperture, None);
}

#[test]
fn another_uncoil_is_reproduced_on_any_instrument() {
    let mut rig = Rig::usual();
    let same_tuba = report(&mut rig, 44.0, 0.5);
    assert_eq!((same_tuba.note, same_tuba.partial, same_tuba.valves[0]), (None, Some(4.0), 1.0));
    assert_eq!(report(&mut rig, 68.0, 0.5).note, Some(68.0), "a trumpet's pitch");
    assert_eq!(rig.osc("/uncoil/aperture", 0.3).read().note, Some(68.0), "half way through a report");
    assert_eq!(rig.osc("/uncoil/partial", 4.0).read().note, Some(68.0));
}

#[test]
fn another_uncoil_that_dies_leaves_no_note_on() {
    let mut rig = Rig::usual();
    assert!((0..20).all(|_| report(&mut rig, 68.0, 0.5).breath == 0.5));
    assert_eq!(rig.after_ms(1100), Held::default());
}

#[test]
fn face_osc_is_a_face_with_no_set_up() {
    let mut rig = Rig::with([Binding::new(Source::Face(FaceControl::Smile), Action::Boost)]);
    let held = rig.osc("/found", 1.0).osc("/gesture/mouth/width", 20.0).osc("/gesture/mouth/height", 5.0).read();
    assert_eq!((held.remote_aperture, held.boost), (Some(0.25), true));
    assert_eq!(rig.osc("/found", 0.0).osc("/uncoil/aperture", 0.0).read(), Held::default());
}

#[test]
fn parameters_are_set_by_number_or_name_but_never_the_one_that_opens_the_port() {
    let mut rig = Rig::usual();
    rig.osc("/uncoil/param/voice.a4", 9000.0).osc("/uncoil/param/voice.a4", f32::NAN);
    rig.board.osc("/uncoil/param/voice.tuning", &[OscArg::Text("real")], rig.now);
    rig.osc("/uncoil/param/osc.open_to_network", 1.0).osc("/uncoil/param/OSC.Open_To_Network", 1.0);
    assert_eq!(
        [voice::A4, voice::TUNING, rig::OSC_OPEN_TO_NETWORK].map(|param| rig.params.get(param)),
        [480.0, 2.0, 0.0]
    );
}

#[test]
fn any_other_address_can_be_bound_and_a_bare_one_is_a_press() {
    let source = |address: &str| Source::Osc(address.into());
    let look = Action::Command(Command::NextLook);
    let mut rig =
        Rig::with([Binding::toward(source("/fader"), Action::Slide, 90.0), Binding::new(source("/go"), look)]);
    for address in ["/go", "/go", "/uncoil/drum/kick"] {
        rig.board.osc(address, &[], rig.now);
    }
    assert_eq!(rig.board.take_commands(), [Command::NextLook; 2]);
    let held = rig.osc("/fader", 63.5).osc("/uncoil/drum/hihat", 0.2).read();
    assert_near(held.slide, 0.5);
    assert_eq!(held.hits, [255, 0, 51]);
}

#[test]
fn absurd_values_are_dropped_or_clamped_and_new_addresses_are_forgotten() {
    let mut rig = Rig::usual();
    for value in [f32::MAX, f32::NAN, f32::NEG_INFINITY] {
        for name in ["breath", "valves", "aperture", "partial"] {
            rig.osc(&format!("/uncoil/{name}"), value);
        }
        let held = rig.read();
        assert_eq!(
            (held.breath, held.valves, held.partial, held.remote_aperture),
            (1.0, [1.0; 4], Some(24.0), Some(2.0))
        );
    }
    for index in 0..10_000 {
        rig.osc(&format!("/new/{index}"), 1.0);
    }
    assert!(rig.board.held_sources().len() <= 512);
}
