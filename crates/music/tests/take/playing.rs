use super::*;

proptest! {
    #![proptest_config(seeded(4))]

    #[test]
    fn a_seek_lands_where_playing_would_have(take in any_take(4000), places in any::<[prop::sample::Index; 32]>()) {
        let heard = heard(&take);
        let mut playhead = Playhead::new(Arc::new(take));
        for tick in places.map(|place| place.index(heard.len())) {
            playhead.seek(tick as u64);
            prop_assert_eq!((playhead.tick(), *playhead.params()), heard[tick]);
        }
    }
}

/// Ten tongued notes with gaps of one tick, each with a drum hit.
fn tongued() -> Playhead {
    let note =
        |index: u64| [at(100 * index + 1, Gesture { hits: [9, 0, 0], ..blown(99) }), at(100 * index + 100, blown(0))];
    Playhead::new(Arc::new(take_of((0..10).flat_map(note).take(19), 1000)))
}

fn attacks_and_hits(steps: &[Step]) -> (usize, usize) {
    let attacks = steps.chunk_by(|a, b| a.gesture.breath == b.gesture.breath).filter(|run| run[0].gesture.breath > 0);
    (attacks.count(), steps.iter().filter(|step| step.gesture.hits[0] > 0).count())
}

#[test]
fn speed_changes_the_length_and_keeps_every_note_and_hit() {
    for speed in [0.25, 0.8, 1.0, 2.0] {
        let mut playhead = tongued();
        playhead.set_speed(speed);
        let steps: Vec<_> = std::iter::from_fn(|| (!playhead.is_finished()).then(|| playhead.tick())).collect();
        assert_eq!((steps.len(), attacks_and_hits(&steps)), ((1000.0 / speed) as usize, (10, 10)), "at {speed}");
        assert_eq!(playhead.tick().gesture, blown(0), "the note that was held at the end must stop");
    }
}

#[test]
fn a_loop_keeps_time() {
    let mut playhead = tongued();
    playhead.set_looping(true);
    let steps: Vec<_> = (0..3000).map(|_| playhead.tick()).collect();
    assert!(steps[..1000] == steps[2000..] && !playhead.is_finished());
}

#[test]
fn the_demo_plays_the_tune_from_its_first_moment_without_a_long_rest() {
    let demo = Take::demo();
    assert!((28_000..36_000).contains(&demo.duration()));
    let runs = note_runs(&demo);
    assert!(runs[0].1.is_some() && runs.iter().all(|&(_, note, ticks)| ticks < 400 || note.is_some()));
    let notes: Vec<_> = runs.iter().filter_map(|run| run.1).collect();
    assert_eq!(notes[..9], [65, 70, 70, 72, 74, 70, 77, 74, 74]);
    // A slur whose lips and valves moved apart would sound a stray note between.
    assert!(runs.iter().all(|&(_, note, ticks)| ticks > 60 || note.is_none()));
}
