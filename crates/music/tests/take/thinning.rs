use uncoil_music::take::Thinner;

use super::*;

fn thinned(wanted: &[Gesture]) -> Vec<Gesture> {
    let mut thinner = Thinner::default();
    wanted.iter().map(|&gesture| thinner.pass(gesture)).collect()
}

/// Six tongued notes a second with new valves, under wavering breath and lips that sweep the range twice a second.
fn busy(tick: u32) -> Gesture {
    let (seconds, into_note) = (tick as f32 / 1000.0, tick % 167);
    let envelope = if into_note > 160 { 0.0 } else { ((into_note + 1) as f32 / 10.0).min(1.0) };
    Gesture {
        breath: Gesture::byte(envelope * (0.6 + 0.3 * (23.0 * seconds).sin() + 0.05 * (190.0 * seconds).sin())),
        lips: Lips::partial(5.0 + 3.0 * (6.3 * seconds).sin()),
        valves: Valves::from_bits(((tick + 40) / 167 % 8) as u8),
        ..Gesture::REST
    }
}

#[test]
fn five_seconds_of_busy_playing_are_under_300_bytes_a_second() {
    let gestures = thinned(&(0..5000).map(busy).collect::<Vec<_>>());
    let bytes = take_of((0..).zip(gestures).map(|(tick, gesture)| at(tick, gesture)), 5000).to_bytes().len();
    println!("{} bytes a second", bytes / 5);
    assert!(bytes <= 5 * 300, "{bytes} bytes");
}

#[test]
fn a_held_note_changes_at_most_every_16_ms() {
    let wanted: Vec<_> =
        (0..2000).map(|tick| Gesture { lips: busy(tick).lips, ..blown(100 + (tick % 50) as u8) }).collect();
    let passed = thinned(&wanted);
    let holds: Vec<_> = passed[16..].chunk_by(|a, b| a == b).map(<[_]>::len).collect();
    assert!(holds.iter().all(|&ticks| ticks == 16), "{holds:?}");
}

#[test]
fn an_attack_is_followed_as_it_rises() {
    for rise_ticks in [5, 8, 10] {
        let wanted: Vec<_> = (0..16).map(|tick| blown((2 + 200 * tick.min(rise_ticks) / rise_ticks) as u8)).collect();
        let passed = thinned(&wanted);
        // Never more than a tick behind, or an eighth short.
        assert!((1..16).all(|tick| f32::from(passed[tick].breath) >= 0.875 * f32::from(wanted[tick - 1].breath)));
    }
}

#[test]
fn a_slur_from_a_keyboard_keeps_its_tick() {
    let wanted: Vec<_> = (0..200)
        .map(|tick| Gesture { lips: Lips::Note((60 + tick / 37) << 8), ..blown(99 + (tick % 3) as u8) })
        .collect();
    assert!(thinned(&wanted).iter().zip(&wanted).all(|(passed, wanted)| passed.lips == wanted.lips));
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn attacks_releases_valves_boost_and_hits_keep_their_tick(take in any_take(80)) {
        let wanted: Vec<_> = heard(&take).iter().map(|(step, _)| step.gesture).collect();
        let passed = thinned(&wanted);
        for (tick, (passed_now, now)) in passed.iter().zip(&wanted).enumerate() {
            let exact = |gesture: &Gesture| (gesture.breath > 0, gesture.valves, gesture.boost, gesture.hits);
            prop_assert_eq!(exact(passed_now), exact(now));
            let attack = now.breath > 0 && (tick == 0 || wanted[tick - 1].breath == 0);
            let settled = tick >= 16 && wanted[tick - 16..tick].iter().all(|earlier| earlier == now);
            prop_assert!(!(attack || settled) || passed_now == now);
        }
    }
}
