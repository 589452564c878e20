//! What happens between held notes: attacks, slurs, falls, half valves, releases, growl and flutter.

use uncoil_music::params::brass;
use uncoil_music::{Gesture, Instrument, Lips, Valves};

use crate::FAMILIES;
use crate::bench::{RATE_HZ, Sound, blown, clean, decibels, hold, note, perform, pitch_hz};

fn partial(partial: f32) -> Gesture {
    blown(Lips::partial(partial), 0.7)
}

/// A click is a sharper corner than any that the notes have themselves.
fn sharpest_corner(sound: &Sound) -> f32 {
    sound.samples.windows(3).map(|three| (three[0] - 2.0 * three[1] + three[2]).abs()).fold(0.0, f32::max)
}

/// Plays `score`, which holds still for its first and last 300 ms, and checks the way between.
fn assert_continuous(instrument: Instrument, millis: usize, deepest_dip_db: f32, score: impl Fn(usize) -> Gesture) {
    let params = clean(instrument);
    // The camera gives a new gesture every 16 ms.
    let sound = perform(&params, RATE_HZ, millis, |now| score(now / 16 * 16));
    let (before, after) = (sound.between(150, 300), sound.between(millis - 150, millis));
    let what = format!("{instrument:?} from {:?} to {:?}", score(0), score(millis));
    for start in (280..millis - 40).step_by(10) {
        let dip_db = decibels(sound.between(start, start + 40).rms() / before.rms().min(after.rms()));
        assert!(dip_db > deepest_dip_db, "{dip_db:.1} dB at {start} ms: {what}");
    }
    let way = sound.between(280, millis);
    assert!(way.peak() < 1.5 * before.peak().max(after.peak()), "a bump: {what}");
    assert!(sharpest_corner(&way) < 2.0 * sharpest_corner(&before).max(sharpest_corner(&after)), "a click: {what}");
    let cents = after.cents_from(pitch_hz(&score(millis), &params));
    assert!(cents.abs() < 3.0, "lands {cents:.1} cents out: {what}");
}

#[test]
fn a_note_is_heard_within_milliseconds_of_the_breath() {
    for instrument in FAMILIES {
        let allowed_ms = if instrument == Instrument::Trumpet { 2 } else { 4 };
        for number in [2.0, 4.0, 8.0] {
            let sound = hold(&clean(instrument), 300, partial(number));
            let steady = sound.between(200, 300).peak();
            assert!(sound.between(0, allowed_ms).peak() > 0.1 * steady, "{instrument:?} {number}");
            assert!(sound.between(0, 50).peak() > 0.7 * steady, "{instrument:?} {number}");
            assert!(sound.peak() < 1.3 * steady, "{instrument:?} {number}");
        }
    }
}

#[test]
fn a_harder_tongue_starts_louder() {
    let starts = [0.0, 0.5, 1.0].map(|hardness| {
        let mut params = clean(Instrument::Horn);
        params.set(brass::TONGUE, hardness);
        hold(&params, 15, partial(6.0)).rms()
    });
    assert!(starts.is_sorted_by(|soft, hard| 1.4 * soft < *hard), "{starts:?}");
}

#[test]
fn slurs_are_continuous() {
    let valved = Gesture { valves: Valves::from_bits(0b0101), ..partial(4.0) };
    for instrument in FAMILIES {
        for (from, to) in [(partial(4.0), partial(5.0)), (partial(8.0), partial(3.0)), (partial(2.0), partial(12.0))]
            .into_iter()
            .chain([(partial(4.0), valved), (valved, partial(4.0))])
        {
            assert_continuous(instrument, 650, -8.0, |now| if now < 300 { from } else { to });
        }
    }
}

#[test]
fn falls_and_rips_are_continuous() {
    for instrument in FAMILIES {
        for (from, to) in [(10.0, 2.0), (2.0, 10.0)] {
            let travelled = |now: usize| (now.saturating_sub(300) as f32 / 400.0).min(1.0);
            assert_continuous(instrument, 1050, -6.0, |now| partial(from + (to - from) * travelled(now)));
        }
    }
}

#[test]
fn a_half_valve_is_stuffy_and_never_breaks() {
    let pressed = |depth: usize| Gesture { valves: Valves([0, 0, depth.min(255) as u8, 0]), ..partial(5.0) };
    for instrument in FAMILIES {
        assert_continuous(instrument, 900, -10.0, |now| pressed(now.saturating_sub(300)));
        let params = clean(instrument);
        let [open, half] = [0, 128].map(|depth| hold(&params, 400, pressed(depth)).between(200, 400));
        assert!(half.rms() < 0.7 * open.rms() && half.centroid_hz() < open.centroid_hz(), "{instrument:?}");
        assert!(half.cents_from(pitch_hz(&pressed(128), &params)).abs() < 5.0, "{instrument:?}");
    }
}

#[test]
fn a_note_rings_out_and_ends_in_silence() {
    for instrument in FAMILIES {
        let sound =
            perform(&clean(instrument), RATE_HZ, 800, |now| if now < 300 { partial(4.0) } else { Gesture::REST });
        let held = sound.between(200, 300);
        assert!(sound.between(310, 330).peak() > 0.1 * held.peak(), "{instrument:?} is cut off");
        assert!(sharpest_corner(&sound.between(300, 800)) < 1.2 * sharpest_corner(&held), "{instrument:?} clicks");
        assert!(sound.between(450, 800).peak() < 0.01 * held.peak(), "{instrument:?} hangs on");
        assert_eq!(sound.between(700, 800).peak(), 0.0);
    }
}

#[test]
fn a_tongued_note_starts_on_its_own_pitch() {
    let params = clean(Instrument::Trumpet);
    let sound = perform(&params, RATE_HZ, 300, |now| match now {
        ..200 => note(58, 0.8),
        200..216 => note(58, 0.0),
        _ => note(77, 0.8),
    });
    assert!(sound.between(222, 252).cents_from(pitch_hz(&note(77, 0.8), &params)).abs() < 10.0);
}

#[test]
fn the_faintest_breath_still_gives_the_note() {
    let params = clean(Instrument::Trombone);
    let sounds = [0.004, 0.02, 0.06, 0.15].map(|breath| hold(&params, 300, note(53, breath)).between(150, 300));
    assert!(sounds.is_sorted_by(|faint, fuller| faint.rms() < fuller.rms()));
    assert!(sounds[0].cents_from(pitch_hz(&note(53, 0.1), &params)).abs() < 2.0);
}

#[test]
fn growl_and_flutter_put_sidebands_round_the_note() {
    for (param, offset_hz) in [(brass::GROWL, 137.0), (brass::FLUTTER, 26.0)] {
        let mut params = clean(Instrument::Trumpet);
        params.set(param, 1.0);
        let sound = hold(&params, 800, note(69, 0.7)).between(200, 800);
        let sidebands_db = sound.share_db(|hz| ((hz - (hz / 440.0).round() * 440.0).abs() - offset_hz).abs() < 8.0);
        assert!(sidebands_db > -12.0, "{}: {sidebands_db:.1} dB", param.id);
        assert!(sound.cents_from(440.0).abs() < 5.0, "{}", param.id);
    }
}
