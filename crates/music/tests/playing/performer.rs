use uncoil_music::controls::Held;
use uncoil_music::embouchure::Pairs;
use uncoil_music::params::Params;
use uncoil_music::params::player::{self, BreathSource};
use uncoil_music::performer::{Performer, Sensed, Sight};
use uncoil_music::{Gesture, Lips};

struct Player {
    performer: Performer,
    sensed: Sensed,
    held: Held,
    params: Params,
}

impl Player {
    fn blowing_at(partial: f32) -> Self {
        let (held, sensed) = (Held::default(), Sensed { microphone: 0.6, ..Sensed::default() });
        let mut player =
            Self { performer: Performer::new(Pairs::default(), &held), sensed, held, params: Params::default() };
        player.aim(partial);
        player
    }

    fn aim(&mut self, partial: f32) {
        self.sensed.sight = Sight::Face { aperture: Pairs::default().aperture_for(partial), nod: 0.0, lean: 0.0 };
    }

    fn after(&mut self, milliseconds: u32) -> Gesture {
        (0..milliseconds).map(|_| self.performer.tick(&self.sensed, &self.held, &self.params)).last().unwrap()
    }

    fn partial_after(&mut self, milliseconds: u32) -> f32 {
        let Lips::Partial(fixed) = self.after(milliseconds).lips else { panic!("the lips play partials") };
        f32::from(fixed) / 256.0
    }
}

#[test]
fn a_slotted_note_holds_at_the_boundary_bends_a_little_and_changes_in_under_eighty_milliseconds() {
    let mut player = Player::blowing_at(5.0);
    for wavering in [5.45, 5.55, 5.48, 5.58, 4.45] {
        player.after(1);
        player.aim(wavering);
        let cents = 1200.0 * (player.partial_after(100) / 5.0).log2();
        assert!(cents.abs() > 1.0 && cents.abs() < 13.0, "{cents} cents at {wavering}");
    }
    player.aim(6.0);
    assert!((player.partial_after(50) - 6.0).abs() < 0.02);
}

#[test]
fn a_glide_follows_with_a_time_constant_of_eighty_milliseconds_but_a_new_note_starts_on_its_partial() {
    let mut player = Player::blowing_at(3.0);
    player.params.set(player::GLIDE, 1.0);
    player.after(10);
    player.aim(7.0);
    assert!((player.partial_after(80) - (7.0 - 4.0 / std::f32::consts::E)).abs() < 0.02);
    player.sensed.microphone = 0.0;
    player.after(1);
    player.aim(2.0);
    player.sensed.microphone = 0.6;
    assert_eq!(player.partial_after(1), 2.0);
}

#[test]
fn a_lost_face_holds_its_note_briefly_and_starts_none() {
    let mut player = Player::blowing_at(6.0);
    let before = player.after(50);
    player.sensed.sight = Sight::NoFace;
    assert_eq!(player.after(250), before);
    assert_eq!(player.after(250).breath, 0);
    player.sensed.microphone = 1.0;
    assert_eq!(player.after(50).breath, 0);
    player.held.breath_key = true;
    assert!(player.after(1).breath > 0, "the key always works");
}

#[test]
fn with_no_camera_or_after_an_arrow_key_the_microphone_plays_the_keys_partial() {
    for sight in [Sight::Blind, Sight::NoFace] {
        let mut player = Player::blowing_at(4.0);
        player.sensed.sight = sight;
        player.after(5);
        player.held.partial_steps += 1;
        assert_eq!(player.partial_after(100), 5.0);
        assert!(player.after(1).breath > 0);
    }
}

#[test]
fn each_breath_source_listens_only_to_its_own() {
    for (source, breath) in
        [(BreathSource::Blow, 153), (BreathSource::Sound, 153), (BreathSource::Key, 0), (BreathSource::Face, 179)]
    {
        let mut player = Player::blowing_at(4.0);
        player.params.choose(player::BREATH_SOURCE, source);
        assert_eq!(player.after(5).breath, breath, "{source:?}");
    }
}

#[test]
fn escape_cuts_a_blow_until_the_next_one() {
    let mut player = Player::blowing_at(4.0);
    player.after(5);
    player.held.silences += 1;
    assert_eq!(player.after(500).breath, 0);
    player.sensed.microphone = 0.0;
    player.after(1);
    player.sensed.microphone = 0.6;
    assert!(player.after(1).breath > 0);
}

#[test]
fn valves_that_land_apart_within_the_settling_time_make_one_change() {
    let mut player = Player::blowing_at(4.0);
    player.params.set(player::VALVE_SETTLE, 20.0);
    player.after(5);
    player.held.valves[0] = 1.0;
    assert_eq!(player.after(12).valves.to_string(), "0");
    player.sensed.fingers = 0b0100;
    assert_eq!(player.after(12).valves.to_string(), "13");
}

#[test]
fn head_tilt_plays_vibrato_only_when_it_is_switched_on() {
    let mut player = Player::blowing_at(4.0);
    player.sensed.sight = Sight::Face { aperture: 0.3, nod: 1.0, lean: -1.0 };
    let vibrato = |gesture: Gesture| (gesture.vibrato_depth, gesture.vibrato_rate);
    assert_eq!(vibrato(player.after(1)), (0, 128));
    player.params.set(player::TILT_VIBRATO, 1.0);
    assert_eq!(vibrato(player.after(1)), (255, 0));
}
