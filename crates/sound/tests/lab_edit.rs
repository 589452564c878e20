//! Editing a project, and undoing it.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use uncoil_sound::lab::{Curve, Editor, Filters, Kind, Partial, Project, Sound};

fn project_of(count: usize) -> Project {
    let mut project = Project::new(&Sound::from_samples(vec![0.0; 8000], 8000));
    project.partials.extend((1..=count).map(|harmonic| Partial::flat(110.0 * harmonic as f32, 0.1, 0.0, 0.5)));
    project
}

/// One of everything that the screen can do, chosen by `which`.
fn edit(editor: &mut Editor, which: u8, amount: f32, picks: &[usize]) {
    let (curve, on) = (if amount < 0.5 { Curve::Frequency } else { Curve::Amplitude }, amount < 0.7);
    match which {
        0..=3 => editor.select(picks.iter().copied()),
        4 => editor.add("New", Partial::flat(1000.0 * amount, amount, 0.0, 0.3)),
        5 => editor.delete_selected(),
        6 => editor.change_selected("Mute", |partial| partial.muted = on),
        7 => editor.change_selected("Kind", |partial| partial.kind = if on { Kind::Resonator } else { Kind::Sinusoid }),
        8 => editor.change_selected("Drag", |partial| partial.set_handle(curve, picks.len(), 900.0 * amount)),
        9 => editor.change_selected("Drag", |partial| partial.scale(curve, 2.0 * amount)),
        10 => editor.change_selected("Reset", |partial| partial.reset(curve)),
        11 => {
            editor.change_selected("Decay", |partial| (partial.gain, partial.decay_db_per_s) = (amount, Some(amount)))
        }
        12 => {
            editor.change_selected("Jitter", |partial| (partial.jitter_on, partial.jitter_cents) = (on, Some(amount)))
        }
        13 => editor.change_selected("Spread", |partial| (partial.spread_on, partial.spread_hz) = (on, Some(amount))),
        14 => editor.set_filters(Filters { low_pass_hz: on.then_some(amount), high_pass_hz: Some(amount) }),
        15 => {
            let mut settings = editor.project().settings;
            settings.phase_weight = amount;
            editor.set_settings(settings);
        }
        16 => editor.replace("Extract", project_of(picks.len())),
        17 => editor.undo(),
        18 => editor.redo(),
        _ => editor.settle(),
    }
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(8), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_edits_undone_restore_the_project(
        edits in prop::collection::vec((0..20_u8, 0.0..1.0_f32, prop::collection::vec(0..10_usize, 0..6)), 0..60),
    ) {
        let original = project_of(8);
        let mut editor = Editor::new(original.clone());
        edits.iter().for_each(|(which, amount, picks)| edit(&mut editor, *which, *amount, picks));
        let mut states = Vec::new();
        while editor.next_undo().is_some() {
            states.push(editor.project().clone());
            editor.undo();
            prop_assert!(editor.selection().iter().all(|&index| index < editor.project().partials.len()));
        }
        prop_assert_eq!(editor.project(), &original);
        for state in states.iter().rev() {
            editor.redo();
            prop_assert_eq!(editor.project(), state);
        }
    }
}

#[test]
fn a_drag_is_one_step_and_the_next_drag_is_another() {
    let mut editor = Editor::new(project_of(3));
    editor.select([1]);
    for _ in 0..2 {
        (0..12).for_each(|_| editor.change_selected("Drag", |partial| partial.scale(Curve::Frequency, 1.059_463)));
        editor.settle();
    }
    for hz in [880.0, 440.0, 220.0] {
        assert!((editor.project().partials[1].hz_at(0.2) - hz).abs() < 0.1);
        editor.undo();
    }
    assert_eq!((editor.next_undo(), editor.next_redo()), (None, Some("Drag")));
}

#[test]
fn undoing_a_deletion_puts_the_partials_back_selected() {
    let mut editor = Editor::new(project_of(5));
    editor.select([4, 0, 2, 2, 99]);
    editor.change_selected("Unmute", |partial| partial.muted = false);
    assert_eq!(editor.revision(), 0, "what changes nothing is no step");
    editor.delete_selected();
    let left: Vec<f32> = editor.project().partials.iter().map(|partial| partial.mean_hz().round()).collect();
    assert_eq!(left, [220.0, 440.0]);
    editor.undo();
    assert_eq!((editor.project(), editor.selection()), (&project_of(5), &[0, 2, 4][..]));
}
