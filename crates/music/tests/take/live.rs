use std::collections::VecDeque;

use uncoil_music::Instrument;
use uncoil_music::params::voice;
use uncoil_music::take::live::{self, Sender};

use super::*;

/// Packets with the ticks on which they left, from an app that draws 60 frames a second.
fn packets(take: &Take) -> Vec<(u64, Vec<u8>)> {
    let mut sender = Sender::new(take.header.clone());
    let mut events = take.events().peekable();
    let frame = |tick| {
        while let Some(timed) = events.next_if(|timed| timed.tick < tick) {
            sender.record(timed);
        }
        sender.advance_to(tick).map(|packet| (tick, packet))
    };
    (0..take.duration() + 50).step_by(17).filter_map(frame).collect()
}

/// What is heard when packets arrive in order, each no sooner than its tick.
fn listen(arrivals: impl IntoIterator<Item = (u64, Vec<u8>)>, ticks: u64) -> Vec<(Step, Instrument)> {
    let (mut receiver, mut listener) = live::channel();
    let mut arrivals: VecDeque<_> = arrivals.into_iter().collect();
    let tick = |tick| {
        while let Some((_, packet)) = arrivals.pop_front_if(|(arrival, _)| *arrival <= tick) {
            assert!(receiver.receive(&packet));
        }
        (listener.tick(), listener.params().choice(voice::INSTRUMENT))
    };
    (0..ticks).map(tick).collect()
}

/// Each gesture that is blown or ends a note, with the tick on which it starts.
fn changes<T>(steps: &[(Step, T)]) -> Vec<(i64, Gesture)> {
    let before = |tick: usize| tick.checked_sub(1).map_or(Gesture::REST, |tick| steps[tick].0.gesture);
    let changed = (0..steps.len()).filter(|&tick| steps[tick].0.gesture != before(tick));
    changed.map(|tick| (tick as i64, steps[tick].0.gesture)).collect()
}

#[test]
fn jitter_and_a_drifting_clock_lose_nothing_and_add_little_delay() {
    let demo = Take::demo();
    let played = changes(&heard(&demo));
    // Crystals differ by a hundredth of this. Left alone, it would add up to a third of a second.
    for clock in [0.99, 1.0, 1.01] {
        let late = |(tick, packet)| ((tick as f64 * clock) as u64 + tick * 7919 % 41, packet);
        let listened = changes(&listen(packets(&demo).into_iter().map(late), demo.duration() + 1000));
        assert!(listened.iter().map(|change| change.1).eq(played.iter().map(|change| change.1)), "at {clock}");
        let delays: Vec<_> = listened.iter().zip(&played).map(|(l, p)| l.0 - (p.0 as f64 * clock) as i64).collect();
        assert!(delays.iter().all(|&ticks| ticks < 250), "at {clock}: {:?}", delays.iter().max());
        assert!(delays.windows(2).all(|pair| (pair[0] - pair[1]).abs() <= 8), "the rhythm stumbled at {clock}");
    }
}

fn held_on_the_horn() -> Take {
    let horn = Timed { tick: 100, event: Event::Param(voice::INSTRUMENT, Instrument::Horn as u8 as f32) };
    take_of([at(0, blown(90)), horn], 8000)
}

#[test]
fn a_late_joiner_hears_the_note_and_the_sound_and_a_stream_that_stops_ends_its_note() {
    let arrivals = packets(&held_on_the_horn()).into_iter().filter(|(tick, _)| (1000..2000).contains(tick));
    let listened = listen(arrivals, 2500);
    assert_eq!((listened[1200].0.gesture, listened[1200].1), (blown(90), Instrument::Horn));
    assert_eq!(listened[2400].0.gesture, blown(0));
}

#[test]
fn after_a_stall_the_listener_returns_to_the_present() {
    let stalled = |(tick, packet)| (if (1000..5000).contains(&tick) { 5000 } else { tick }, packet);
    let listened = listen(packets(&held_on_the_horn()).into_iter().map(stalled), 8600);
    assert_eq!([900, 1500, 5200, 8599].map(|tick| listened[tick].0.gesture.breath), [90, 0, 90, 0]);
}

#[test]
fn packets_that_are_damaged_too_long_or_too_many_are_dropped() {
    let (mut receiver, _listener) = live::channel();
    let packet = packets(&held_on_the_horn()).remove(0).1;
    assert!((0..packet.len()).all(|length| !receiver.receive(&packet[..length])));
    assert!(!receiver.receive(&held_on_the_horn().to_bytes()));
    assert!(receiver.receive(&packet) && (0..10_000).any(|_| !receiver.receive(&packet)));
}
