//! Takes, as a player meets them.

mod format;
mod lab_sound;
mod live;
mod midi;
mod playing;
mod recording;
mod thinning;

use std::sync::Arc;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use uncoil_music::params::{self, Params, Scope};
use uncoil_music::take::{Event, Header, Place, Playhead, Step, Take, TakeBuilder, Timed};
use uncoil_music::{Gesture, Lips, Tone, Valves};

fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(6), failure_persistence: None, ..ProptestConfig::default() }
}

fn header() -> Header {
    let mut header = Header::new(&Params::default(), u64::MAX);
    (header.title, header.player) = ("Étude in B♭, second try".into(), "first trumpet".into());
    header.place = Some(Place::new(-33.9, 151.2));
    header
}

fn blown(breath: u8) -> Gesture {
    Gesture { breath, ..Gesture::REST }
}

fn at(tick: u64, gesture: Gesture) -> Timed {
    Timed { tick, event: Event::Gesture(gesture) }
}

fn take_of(events: impl IntoIterator<Item = Timed>, duration: u64) -> Take {
    let mut builder = TakeBuilder::new(header());
    events.into_iter().for_each(|timed| builder.record(timed));
    builder.finish(duration)
}

/// All that a synth is given, tick by tick.
fn heard(take: &Take) -> Vec<(Step, Params)> {
    let mut playhead = Playhead::new(Arc::new(take.clone()));
    (0..take.duration()).map(|_| (playhead.tick(), *playhead.params())).collect()
}

/// Each note and each rest, as its start, its MIDI note and its length.
fn note_runs(take: &Take) -> Vec<(u64, Option<i32>, usize)> {
    let note = |(step, params): (Step, Params)| {
        (step.gesture.breath > 0).then(|| Tone::of(&step.gesture, &params).note.round() as i32)
    };
    let notes: Vec<_> = (0..).zip(heard(take).into_iter().map(note)).collect();
    notes.chunk_by(|a, b| a.1 == b.1).map(|run| (run[0].0, run[0].1, run.len())).collect()
}

fn any_event() -> impl Strategy<Value = Event> {
    let lips = prop_oneof![any::<u16>().prop_map(Lips::Partial), any::<u16>().prop_map(Lips::Note)];
    let valves = prop_oneof![(0..16u8).prop_map(Valves::from_bits), any::<[u8; 4]>().prop_map(Valves)];
    let wild = (any::<[u8; 5]>(), lips, valves, any::<bool>(), any::<[u8; 3]>()).prop_map(
        |([breath, slide, vibrato_depth, vibrato_rate, expression], lips, valves, boost, hits)| Gesture {
            breath,
            lips,
            valves,
            slide,
            vibrato_depth,
            vibrato_rate,
            expression,
            boost,
            hits,
        },
    );
    let gentle =
        (0..70u8, 800..1300u16).prop_map(|(breath, lips)| Gesture { lips: Lips::Partial(lips), ..blown(breath) });
    let sound: Vec<_> = params::in_scope(Scope::Sound).collect();
    let setting = (prop::sample::select(sound), 0.0..=1.0f32);
    prop_oneof![
        8 => gentle.prop_map(Event::Gesture),
        2 => wild.prop_map(Event::Gesture),
        2 => setting.prop_map(|(param, travel)| Event::Param(param, param.at_travel(travel))),
        1 => Just(Event::Silence),
    ]
}

fn any_events(most: usize) -> impl Strategy<Value = Vec<Timed>> {
    let wait = prop_oneof![4 => Just(16u64), 3 => 0..20u64, 1 => 0..200u64];
    prop::collection::vec((wait, any_event()), 0..most).prop_map(|waits| {
        let timed = |tick: &mut u64, (wait, event)| {
            *tick += wait;
            Some(Timed { tick: *tick, event })
        };
        waits.into_iter().scan(0, timed).collect()
    })
}

fn any_take(most_events: usize) -> impl Strategy<Value = Take> {
    any_events(most_events).prop_map(|events| take_of(events, 50))
}
