use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

use uncoil_music::files::MAX_TOML_BYTES;
use uncoil_music::params::Params;
use uncoil_music::shelf::{Shelf, Shelved};
use uncoil_music::take::Date;
use uncoil_music::trainer::{Lesson, Practice, Progress};

use crate::lesson;
use crate::player::Player;

const SAMPLE: &str = include_str!("../samples/progress-v1.toml");

#[test]
fn the_first_format_still_reads_and_a_later_one_is_refused() {
    let path = Path::new("player.toml");
    let progress = Progress::parse(path, SAMPLE).unwrap();
    assert_eq!((progress.name(), progress.latency_ms("Headphones"), progress.written_pitch), ("Player", 180, true));
    assert_eq!(progress.best("lesson:first-breath").unwrap().stars(), 3);
    assert_eq!((progress.high_scores()[0].points, progress.accuracy(3), progress.weakest()), (420, Some(0.5), Some(3)));
    assert_eq!(progress.songs().collect::<Vec<_>>(), [("My tune", Path::new("/music/my tune.mid"))]);
    assert_eq!(Progress::parse(path, &progress.to_toml()), Ok(progress));
    assert!(Progress::parse(path, "version = 2\nrounds = 1").unwrap_err().cause.contains("newer Uncoil"));
}

#[test]
fn the_next_drill_goes_for_the_weakest_partial_until_it_is_mended() {
    let mut progress = Progress::named("Player");
    let weak_fifth = Player { lips: |partial| if partial == 5 { 6.0 } else { partial.into() }, ..Player::default() };
    progress.add_round("taps", &weak_fifth.report(&lesson("taps")), Date::from_unix_s(1));
    assert_eq!(progress.weakest(), Some(5));
    let drill = Lesson::drill(5).chart(&Params::default());
    assert!(drill.targets.iter().filter(|target| target.grip.partial == 5).count() * 2 > drill.targets.len());
    let drilled = Player::default().report(&drill);
    for day in 2..5 {
        progress.add_round("drill", &drilled, Date::from_unix_s(day));
    }
    assert_eq!(progress.history(5).map(|(_, found)| found).collect::<Vec<_>>(), [0.0, 1.0, 1.0, 1.0]);
    assert_eq!(progress.accuracy(5), Some(1.0));
}

#[test]
fn only_a_better_unaided_round_is_a_record() {
    let (chart, mut progress) = (lesson("valve-1"), Progress::named("Player"));
    let (perfect, late) =
        (Player::default().report(&chart), Player { late_s: 0.2, ..Player::default() }.report(&chart));
    let mut slowly = Practice::default();
    slowly.speed = 0.5;
    let slow = Player::default().play(&chart, slowly).0.report(&Default::default());
    let records = [&slow, &late, &perfect, &late].map(|report| progress.add_round("it", report, Date::from_unix_s(0)));
    assert_eq!((records, progress.best("it").unwrap().grade()), ([false, true, true, false], 'S'));
}

#[test]
fn years_of_practice_still_fit_the_file() {
    let (report, mut progress) = (Player::default().report(&lesson("long-slurs")), Progress::named("Player"));
    for round in 0..1500 {
        progress.add_round(&format!("{}{round}", "音".repeat(400)), &report, Date::from_unix_s(1_800_000_000 + round));
        progress.add_song(&"音".repeat(400), Path::new(&format!("{}{round}", "音".repeat(300))));
    }
    assert!((progress.to_toml().len() as u64) < MAX_TOML_BYTES * 3 / 4);
}

/// The test runs itself again as the process that is killed.
#[test]
fn progress_survives_a_kill_during_a_save() {
    const FOLDER: &str = "UNCOIL_TEST_SAVES_FOR_EVER_IN";
    if let Some(folder) = std::env::var_os(FOLDER) {
        let mut shelf = Shelf::new(folder.into(), &[]);
        shelf.refresh();
        let mut progress = Progress::parse(Path::new("sample"), SAMPLE).unwrap();
        for save in 0..100_000 {
            progress.set_latency_ms("Speakers", save % 500);
            shelf.save(progress.clone(), &progress.to_toml()).unwrap();
            eprintln!("saved");
        }
        return;
    }
    let folder = tempfile::tempdir().unwrap();
    for kill in 0..12 {
        let mut saver = Command::new(std::env::current_exe().unwrap());
        saver
            .args(["survives_a_kill", "--nocapture"])
            .env(FOLDER, folder.path())
            .stdout(Stdio::null())
            .stderr(Stdio::piped());
        let mut saver = saver.spawn().unwrap();
        let mut lines = BufReader::new(saver.stderr.take().unwrap()).lines();
        assert_eq!(lines.next().unwrap().unwrap(), "saved");
        std::thread::sleep(Duration::from_micros(170 * kill));
        saver.kill().and_then(|()| saver.wait()).unwrap();
        let mut shelf = Shelf::<Progress>::new(folder.path().into(), &[]);
        assert_eq!(shelf.refresh().faults, []);
        assert_eq!(shelf.iter().map(|progress| progress.high_scores()[0].points).collect::<Vec<_>>(), [420]);
    }
}
