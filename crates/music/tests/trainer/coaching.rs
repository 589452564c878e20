use uncoil_music::params::Params;
use uncoil_music::song::Song;
use uncoil_music::trainer::{Advice, Chart};

use crate::lesson;
use crate::player::Player;

fn varied_charts() -> Vec<Chart> {
    let songs =
        Song::built_in().into_iter().step_by(3).map(|song| Chart::of_song(&song, song.melody, 6, &Params::default()));
    ["two-partials", "first-slurs", "major-scale", "reveille"].map(lesson).into_iter().chain(songs).collect()
}

#[track_caller]
fn first_advice(player: Player, id: &str) -> String {
    player.report(&lesson(id)).advice[0].to_string()
}

#[test]
fn a_player_who_is_a_partial_high_is_told_to_open_more_and_is_offered_pairs_that_fit() {
    let high = Player { lips: |partial| f32::from(partial + 1), ..Player::default() };
    for chart in varied_charts() {
        let report = high.report(&chart);
        assert!(matches!(report.advice[0], Advice::TooHigh { by_face: true, .. }), "{:?}", report.advice);
        assert!(report.advice[0].to_string().ends_with("open a little more."));
        assert_eq!(report.score.stars(), 0);
        assert_eq!(Player { pairs: report.retrained.unwrap(), ..high }.report(&chart).score.stars(), 3);
    }
}

#[test]
fn a_late_player_is_told_how_late_and_an_early_one_how_early() {
    for chart in varied_charts() {
        for late_ms in [100, 300, -120] {
            let report = Player { late_s: f64::from(late_ms) / 1000.0, ..Player::default() }.report(&chart);
            let told_ms = match report.advice[..] {
                [Advice::Late { ms }, ..] => ms as i32,
                [Advice::Early { ms }, ..] => -(ms as i32),
                _ => panic!("{late_ms} ms: {:?}", report.advice),
            };
            // A slur arrives on the camera's next frame.
            assert!((told_ms - late_ms).abs() <= 20, "{late_ms} ms: {:?}", report.advice);
            assert_eq!(report.retrained, None);
        }
    }
}

#[test]
fn each_habit_gets_its_own_advice() {
    let player = Player::default();
    let overshoots = Player { lips: |partial| if partial == 5 { 4.2 } else { partial.into() }, ..player };
    assert_eq!(first_advice(overshoots, "reveille"), "You overshoot partial 5 and land below it: open a little less.");
    let slow_third = Player { valves_late_s: [None, None, Some(0.08), None], ..player };
    assert_eq!(first_advice(slow_third, "valve-3"), "Valve 3 comes 80 ms late: move it before you blow.");
    let swapped = Player { fingers: |valves| valves << 1, ..player };
    assert_eq!(first_advice(swapped, "valve-1"), "You press valve 2 where the note needs valve 1.");
    let cases = [
        (
            Player { breath: |wanted, along| if along < 0.5 { wanted } else { 0.0 }, ..player },
            "long-tones",
            Advice::CutShort,
        ),
        (
            Player { breath: |_, along| 0.6 + 0.35 * (along as f32 * 60.0).sin(), ..player },
            "long-tones",
            Advice::Unsteady,
        ),
        (Player { tongues: |_| false, ..player }, "tonguing", Advice::Untongued),
        (Player { tongues: |_| true, ..player }, "first-slurs", Advice::BrokenSlurs),
        (Player { breath: |_, _| 0.6, ..player }, "loud-and-soft", Advice::FlatDynamics),
        (Player { breath: |_, _| 0.6, ..player }, "swells", Advice::FlatDynamics),
    ];
    for (player, id, advice) in cases {
        let report = player.report(&lesson(id));
        assert_eq!(report.advice, [advice], "{id}");
        assert!(report.score.accuracy() < 0.95, "{id}");
    }
}
