use uncoil_music::controls::Layout;
use uncoil_music::trainer::{Help, LatencyTest, Practice, Round};

use crate::lesson;
use crate::player::{Horn, Player};

fn practice(change: impl FnOnce(&mut Practice)) -> Practice {
    let mut practice = Practice::default();
    change(&mut practice);
    practice
}

#[test]
fn help_plays_one_half_and_leaves_the_other_to_the_learner() {
    let chart = lesson("major-scale");
    let no_fingers = Player { fingers: |_| 0b1000, late_s: 0.2, ..Player::default() };
    let no_lips = Player { lips: |_| 8.0, late_s: 0.2, ..Player::default() };
    let stars = |player: Player, help| {
        player.play(&chart, practice(|it| (it.help, it.latency_s) = (help, 0.2))).0.score().stars()
    };
    assert_eq!([stars(no_fingers, Help::LipsOnly), stars(no_lips, Help::ValvesOnly)], [3, 3]);
    assert_eq!([stars(no_lips, Help::LipsOnly), stars(no_fingers, Help::ValvesOnly)], [0, 0]);
}

#[test]
fn by_lips_alone_the_notes_are_blown_and_tongued_and_only_the_lips_count() {
    let chart = lesson("lightly-row");
    let alone = practice(|it| (it.help, it.blown) = (Help::LipsOnly, true));
    let untouched = Player { fingers: |_| 0, breath: |_, _| 0.0, ..Player::default() };
    let stars = |player: Player| player.play(&chart, alone.clone()).0.score().stars();
    assert_eq!([stars(untouched), stars(Player { lips: |_| 8.0, ..untouched })], [3, 0]);
}

#[test]
fn a_passage_at_half_speed_has_its_own_notes_after_a_count_in() {
    let chart = lesson("lightly-row");
    let bar_s = chart.beats[4].at_s;
    let (round, _) =
        Player::default().play(&chart, practice(|it| (it.speed, it.passage_s) = (0.5, Some(2.0 * bar_s..4.0 * bar_s))));
    assert_eq!((round.score().notes, round.score().accuracy()), (7, 1.0));
    let (counts, first) = (&round.timeline().count_in, round.targets()[0]);
    assert_eq!(counts.len(), 4);
    assert!((first.length_s - bar_s / 2.0).abs() < 1e-9 && (first.start_s - counts[3].at_s - bar_s / 2.0).abs() < 1e-9);
    assert!(!round.practice().is_unaided());
}

#[test]
fn the_clock_waits_for_the_right_note_and_only_for_that() {
    let (chart, waits) = (lesson("lightly-row"), practice(|it| it.waits = true));
    let (round, held_s) = Player::default().play(&chart, waits.clone());
    assert_eq!((round.score().accuracy(), held_s), (1.0, 0.0));
    let (round, held_s) = Player { late_s: 2.0, ..Player::default() }.play(&chart, waits.clone());
    assert!(round.is_over() && round.score().stars() == 3 && (1.8..2.1).contains(&held_s), "{held_s}");
    let (round, _) = Player { fingers: |_| 0, ..Player::default() }.play(&chart, waits);
    assert!(!round.is_over() && round.now_s() < round.targets()[1].end_s());
}

#[test]
fn a_combo_multiplies_points_and_a_miss_ends_it() {
    let chart = lesson("major-scale");
    let perfect = Player::default().report(&chart).score;
    let slips = Player { lips: |partial| partial.min(3).into(), ..Player::default() }.report(&chart).score;
    assert_eq!((perfect.multiple(), slips.hits, slips.best_combo), (4, 10, 5));
    assert!(slips.points < perfect.points * 10 / 16 / 2 + 1);
}

#[test]
fn a_round_survives_a_clock_that_stalls_jumps_and_runs_backward() {
    let mut round = Round::new(&lesson("tonguing"), Practice::default());
    let mut horn = Horn::new(Layout::default(), Default::default(), Default::default());
    horn.key("Space", true);
    for position_s in [0.0, 5.0, 5.0, 1.0, -3.0, 1e12] {
        round.hear(position_s, &horn.tick(None));
    }
    assert!(round.is_over() && round.score().hits == 0);
}

#[test]
fn the_latency_is_measured_from_notes_on_clicks() {
    let measure = |late_ms: &dyn Fn(usize) -> i64| {
        let (mut test, mut horn) =
            (LatencyTest::default(), Horn::new(Layout::default(), Default::default(), Default::default()));
        let presses: Vec<i64> = LatencyTest::clicks()
            .enumerate()
            .map(|(index, click)| (click.at_s * 1000.0).round() as i64 + late_ms(index))
            .collect();
        for ms in 0..(LatencyTest::LENGTH_S * 1000.0) as i64 {
            if presses.contains(&ms) || presses.contains(&(ms - 90)) {
                horn.key("Space", presses.contains(&ms));
            }
            test.hear(ms as f64 / 1000.0, &horn.tick(None));
        }
        test.latency_ms()
    };
    assert_eq!(measure(&|click| 300 + [-20, 0, 20][click % 3]), Ok(300));
    assert_eq!(measure(&|_| -30), Ok(0));
    assert!(measure(&|click| [0, 150, 300, 450][click % 4]).unwrap_err().contains("uneven"));
    assert!(measure(&|_| 100_000).unwrap_err().contains("Too few"));
}
