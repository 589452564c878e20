use uncoil_music::controls::{Action, Binding, Command, Held, Layout, Layouts, Side, Source};
use uncoil_music::params::{rig, voice};

use crate::{Rig, assert_near, button, key, stick};

#[test]
fn a_valve_stays_down_while_either_of_its_keys_is() {
    let mut rig = Rig::usual();
    let held =
        rig.send(&key("Space"), 1.0).send(&key("KeyJ"), 1.0).send(&key("Digit1"), 1.0).send(&key("KeyL"), 1.0).read();
    assert_eq!((held.breath_key, held.breath, held.valves), (true, 0.0, [1.0, 0.0, 1.0, 0.0]));
    assert_eq!(rig.send(&key("KeyJ"), 0.0).send(&key("KeyL"), 0.0).read().valves, [1.0, 0.0, 0.0, 0.0]);
}

#[test]
fn a_tap_between_two_reads_still_sounds() {
    let mut rig = Rig::usual();
    rig.tap(&key("Space")).tap(&key("KeyK")).tap(&key("KeyS"));
    let first = rig.after_ms(500);
    assert_eq!((first.breath_key, first.valves[1], first.hits), (true, 1.0, [0, 217, 0]));
    let later = rig.after_ms(25);
    assert_eq!((later.breath_key, later.valves[1], later.hits), (true, 1.0, [0; 3]));
    assert_eq!(rig.after_ms(10), Held::default());
}

#[test]
fn a_release_and_press_between_two_reads_is_tongued() {
    let mut rig = Rig::usual();
    assert!(rig.send(&key("Space"), 1.0).read().breath_key);
    assert!(rig.send(&key("Space"), 1.0).read().breath_key, "the key only repeats");
    assert!(!rig.send(&key("Space"), 0.0).send(&key("Space"), 1.0).after_ms(1).breath_key);
    assert!(rig.after_ms(15).breath_key);
}

#[test]
fn a_new_reader_hears_what_is_held_and_no_old_hits() {
    let mut rig = Rig::usual();
    rig.tap(&key("KeyA")).tap(&key("Space")).send(&key("KeyJ"), 1.0).read();
    let held = rig.board.held_reader().read();
    assert_eq!((held.hits, held.breath_key, held.valves[0]), ([0; 3], false, 1.0));
}

#[test]
fn losing_focus_or_a_pad_releases_only_what_it_held() {
    let mut rig = Rig::usual();
    rig.send(&key("KeyJ"), 1.0)
        .send(&button("South", None), 1.0)
        .send(&Source::MouseButton("Right".into()), 1.0)
        .read();
    rig.board.release_keys();
    let held = rig.read();
    assert_eq!((held.breath_key, held.valves), (false, [0.0, 1.0, 0.0, 0.0]));
    assert_eq!(rig.board.held_sources(), [button("South", None)]);
    rig.board.release_pads();
    assert_eq!(rig.read(), Held::default());
}

#[test]
fn escape_drops_everything_from_everywhere() {
    let mut rig = Rig::usual();
    rig.send(&key("Space"), 1.0).midi(&[0x90, 60, 100]).osc("/uncoil/breath", 0.5).osc("/uncoil/partial", 3.0).read();
    assert_eq!(rig.tap(&key("Escape")).read(), Held { silences: 1, ..Held::default() });
    assert!(!rig.send(&key("Space"), 1.0).after_ms(1).breath_key, "the key must come up first");
    assert!(rig.send(&key("Space"), 0.0).send(&key("Space"), 1.0).read().breath_key);
}

#[test]
fn a_trigger_is_shaped_by_its_range_curve_and_invert() {
    let trigger = button("RightTrigger2", None);
    let mut binding = Binding::new(trigger.clone(), Action::Breath);
    (binding.input, binding.output, binding.curve) = ([0.2, 0.6], [0.0, 0.8], 0.5);
    let mut rig = Rig::with([binding.clone()]);
    for (value, breath) in [(0.1, 0.0), (0.4, 0.2), (7.0, 0.8), (f32::NAN, 0.8)] {
        assert_near(rig.send(&trigger, value).read().breath, breath);
    }
    binding.invert = true;
    assert_near(binding.shape(0.2), 0.8);
}

#[test]
fn a_stick_at_rest_blows_nothing_and_a_tremor_is_one_press() {
    let mut rig =
        Rig::with([Binding::new(stick(), Action::Breath), Binding::toward(stick(), Action::PartialDown, 0.1)]);
    assert_eq!(rig.send(&stick(), 0.52).read().breath, 0.0);
    for value in [0.2, 0.17, 0.2, 0.16, 0.22, 0.1] {
        rig.send(&stick(), value);
    }
    assert_eq!(rig.read().partial_steps, -1);
    assert_eq!(rig.send(&stick(), 0.5).send(&stick(), 0.0).read().partial_steps, -2);
}

#[test]
fn the_arrow_keys_take_the_lips_from_a_mouse_until_it_really_moves() {
    let mut rig =
        Rig::with([Binding::new(Source::MouseY, Action::Partial), Binding::new(key("ArrowUp"), Action::PartialUp)]);
    assert_eq!(rig.send(&Source::MouseY, 0.3).read().lips_travel, None);
    assert_eq!(rig.send(&Source::MouseY, 0.5).read().lips_travel, Some(0.5));
    assert_eq!(rig.tap(&key("ArrowUp")).send(&Source::MouseY, 0.51).read().lips_travel, None);
    assert_eq!(rig.send(&Source::MouseY, 0.75).read().lips_travel, Some(0.75));
}

#[test]
fn the_two_joy_cons_differ_in_their_own_layout_and_are_any_pad_elsewhere() {
    let (left, right) = (button("South", Some(Side::Left)), button("South", Some(Side::Right)));
    let folder = tempfile::tempdir().unwrap();
    let mut rig = Rig::new(Layouts::load(folder.path()).0.find("joy-cons").unwrap().clone());
    let held = rig.send(&left, 1.0).read();
    assert_eq!((held.hits, held.valves), ([255, 0, 0], [0.0; 4]));
    assert_eq!(rig.send(&right, 1.0).read().valves[1], 1.0);
    let mut rig = Rig::usual();
    assert_eq!(rig.send(&left, 1.0).read().valves[1], 1.0);
    assert_eq!(rig.board.value_of(&button("South", None)), 1.0);
}

#[test]
fn buttons_flip_step_and_hold_parameters_and_travel_sweeps_them() {
    let mut rig = Rig::with([
        Binding::new(key("KeyQ"), Action::Param(voice::EASY_SLIDE)),
        Binding::new(key("KeyW"), Action::Param(voice::TUNING)),
        Binding::new(key("KeyE"), Action::Param(voice::BRASSINESS)),
        Binding::new(Source::MouseX, Action::Param(voice::A4)),
        Binding::new(Source::MouseX, Action::Param(rig::OSC_OPEN_TO_NETWORK)),
    ]);
    assert_eq!([0; 2].map(|_| rig.tap(&key("KeyQ")).params.get(voice::EASY_SLIDE)), [1.0, 0.0]);
    assert_eq!([0; 3].map(|_| rig.tap(&key("KeyW")).params.get(voice::TUNING)), [1.0, 2.0, 0.0]);
    assert_eq!(rig.send(&key("KeyE"), 1.0).params.get(voice::BRASSINESS), 1.0);
    rig.board.release_keys();
    assert_eq!(rig.params.get(voice::BRASSINESS), voice::BRASSINESS.default);
    assert_eq!(rig.send(&Source::MouseX, 0.75).params.get(voice::A4), 460.0);
    assert_eq!(rig.params.get(rig::OSC_OPEN_TO_NETWORK), 0.0);
}

#[test]
fn a_footswitch_that_only_says_on_works_every_time_and_a_stream_once() {
    let mut rig = Rig::with([Binding::new(Source::MidiController(80), Action::Command(Command::Record))]);
    for pause_ms in [500, 500, 10, 10, 10] {
        rig.after_ms(pause_ms);
        rig.midi(&[0xb0, 80, 127]);
    }
    assert_eq!(rig.board.take_commands(), [Command::Record; 2]);
}

#[test]
fn commands_that_nobody_takes_do_not_pile_up() {
    let mut rig = Rig::usual();
    for _ in 0..1000 {
        rig.tap(&key("PageDown"));
    }
    assert_eq!(rig.board.take_commands(), [Command::NextPreset; 16]);
    assert_eq!(rig.board.take_commands(), []);
}

#[test]
fn a_change_of_layout_keeps_what_it_still_binds_and_sticks_nothing() {
    let mut rig = Rig::usual();
    rig.send(&key("Space"), 1.0).send(&key("KeyJ"), 1.0).read();
    rig.board.set_layout(Layout { name: "Less".into(), bindings: vec![Binding::new(key("Space"), Action::Breath)] });
    assert_eq!(rig.read(), Held { breath_key: true, ..Held::default() });
}
