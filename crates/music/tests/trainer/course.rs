use std::collections::HashSet;

use uncoil_music::params::{Params, voice};
use uncoil_music::song::Song;
use uncoil_music::trainer::{Advice, Chart, Lesson, Practice, can_teach};
use uncoil_music::{Choice, Instrument, Tuning};

use crate::player::Player;

fn everything(params: &Params) -> Vec<(String, Chart)> {
    let lessons = Lesson::course().into_iter().chain((1..=8).map(Lesson::drill));
    let songs =
        Song::built_in().into_iter().map(|song| (song.title.clone(), Chart::of_song(&song, song.melody, 6, params)));
    lessons.map(|lesson| (lesson.title.clone(), lesson.chart(params))).chain(songs).collect()
}

#[track_caller]
fn assert_full_marks(title: &str, chart: &Chart, player: &Player) {
    let mut practice = Practice::default();
    practice.latency_s = player.late_s;
    let (round, _) = player.play(chart, practice);
    let report = round.report(&player.pairs);
    let faulty = round.targets().iter().zip(round.verdicts()).find(|(_, verdict)| verdict.mark < 1.0);
    assert_eq!(faulty, None, "{title}");
    let score = report.score;
    assert_eq!((score.accuracy(), score.stars(), score.grade()), (1.0, 3, 'S'), "{title}");
    assert_eq!(score.best_combo as usize, chart.targets.len(), "{title}");
    assert_eq!((report.advice, report.retrained), (vec![], None), "{title}");
}

#[test]
fn the_course_is_twenty_or_more_short_lessons() {
    let course = Lesson::course();
    assert!(course.len() >= 20);
    assert_eq!(course.iter().map(|lesson| &lesson.id).collect::<HashSet<_>>().len(), course.len());
    for lesson in course {
        let chart = lesson.chart(&Params::default());
        assert!(chart.targets.len() >= 3 && chart.end_s() < 45.0, "{}", lesson.id);
    }
}

#[test]
fn a_perfect_player_gets_full_marks_on_every_lesson_and_song_also_behind_a_latency() {
    for (title, chart) in everything(&Params::default()) {
        for late_s in [0.0, 0.3] {
            assert_full_marks(&title, &chart, &Player { late_s, ..Player::default() });
        }
    }
}

#[test]
fn a_silent_player_gets_nothing() {
    for (title, chart) in everything(&Params::default()) {
        let report = Player { breath: |_, _| 0.0, ..Player::default() }.report(&chart);
        assert_eq!((report.score.points, report.score.accuracy(), report.score.stars()), (0, 0.0, 0), "{title}");
        assert_eq!(report.advice, [Advice::Silent], "{title}");
    }
}

#[test]
fn every_instrument_and_tuning_can_get_full_marks() {
    let scale = Lesson::course().into_iter().find(|lesson| lesson.id == "chromatic").unwrap();
    let mut rigs = Vec::new();
    for (&instrument, &tuning) in
        Instrument::ALL.iter().filter(|&&each| can_teach(each)).zip(Tuning::ALL.iter().cycle())
    {
        let mut params = Params::default();
        params.choose(voice::INSTRUMENT, instrument);
        params.choose(voice::TUNING, tuning);
        rigs.push(params);
        if instrument == Instrument::SlideTrombone {
            params.set(voice::EASY_SLIDE, 1.0);
            rigs.push(params);
        }
    }
    for params in rigs {
        let instrument: Instrument = params.choice(voice::INSTRUMENT);
        assert_full_marks(instrument.label(), &scale.chart(&params), &Player { params, ..Player::default() });
    }
}

#[test]
fn a_slide_is_followed_by_hand_or_crossed_by_valves() {
    let mut song = Song::from_abc("X:1\nL:1/4\nQ:1/4=60\nK:C\n_B,2 G,2 z F,2").unwrap();
    song.parts[0].notes[0].end_note -= 3.0;
    song.parts[0].notes[2].end_note -= 5.0;
    for instrument in [Instrument::SlideTrombone, Instrument::Euphonium] {
        let mut params = Params::default();
        params.choose(voice::INSTRUMENT, instrument);
        let chart = Chart::of_song(&song, 0, 6, &params);
        let sliding = Player { params, ..Player::default() };
        assert!(sliding.report(&chart).score.accuracy() > 0.95, "{instrument:?}");
    }
    let stuck = Player { fingers: |_| 0, ..Player::default() };
    let chart = Chart::of_song(&song, 0, 6, &stuck.params);
    assert!(stuck.play(&chart, Practice::default()).0.verdicts()[0].mark < 0.9);
}
