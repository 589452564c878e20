//! The commands that need no display and no device.

use std::fs;

use crate::support::sound::{Wave, held_note, note_hz, rms};
use crate::support::{Scratch, is_installed, shared, succeed};

fn rows(csv: &str) -> Vec<Vec<&str>> {
    csv.lines().map(|line| line.split(',').collect()).collect()
}

#[test]
fn tone_is_within_two_cents_on_every_engine_rate_and_tuning() {
    let scratch = Scratch::new();
    let cases = [
        ("--instrument tuba --note 34", 34.0),
        ("--instrument trumpet --note 72 --rate 44100 --breath 0.2", 72.0),
        ("--instrument horn --engine classic --note 60 --rate 96000", 60.0),
        ("--instrument trombone --engine string --partial 4 --valves 13", 53.0),
        ("--instrument recorder --note 77", 77.0),
        ("--instrument ocarina --valves 1234", 60.0),
        ("--instrument slide-trombone --partial 4 --slide 1", 52.0),
        ("--instrument trumpet --tuning natural --partial 7 --valves 0", 79.688),
        ("--instrument euphonium --tuning real --partial 3 --valves 123", 47.556),
        ("--instrument Trumpet --note 69 --set voice.a4=415.305", 68.0),
    ];
    for (flags, note) in cases {
        scratch.run(&format!("tone -o note.wav --dry --seconds 1 {flags}"));
        let wave = Wave::open(&scratch.path("note.wav"));
        let cents = wave.cents_from(note_hz(note), 0.4, 0.9);
        assert!(cents.abs() <= 2.0 && rms(wave.between(0, 0.4, 0.9)) > 0.003, "{flags}: {cents} cents");
        assert_eq!(wave.seconds(), 1.0);
    }
}

#[test]
fn a_dry_tone_is_alike_in_both_ears_and_the_room_makes_them_differ() {
    let scratch = Scratch::new();
    for (flags, alike) in [("--dry", true), ("", false)] {
        scratch.run(&format!("tone -o note.wav --seconds 0.5 {flags}"));
        let wave = Wave::open(&scratch.path("note.wav"));
        assert_eq!(wave.channels[0] == wave.channels[1], alike, "{flags}");
    }
}

#[test]
fn every_preset_that_is_listed_sounds() {
    let scratch = Scratch::new();
    let listed = scratch.run("presets");
    assert!(listed.lines().count() >= 12);
    for name in listed.lines().map(|line| line.split('\t').next().unwrap()) {
        succeed(scratch.uncoil("tone -o note.wav --seconds 0.5 --preset").arg(name));
        assert!(rms(&Wave::open(&scratch.path("note.wav")).channels[0]) > 0.003, "{name}");
    }
}

#[test]
fn both_inference_back_ends_read_the_portraits_lips_as_mediapipe_does() {
    let scratch = Scratch::new();
    for back_end in ["", "tract"] {
        let csv = succeed(scratch.uncoil("track face.jpg --csv - --hands").env("UNCOIL_INFERENCE", back_end)).0;
        let rows = rows(&csv);
        assert_eq!(rows[0], ["frame", "face", "aperture", "mouth_x", "mouth_y", "partial", "cpu_ms", "hand", "valves"]);
        assert_eq!((rows.len(), &rows[1][..2], rows[1][5], &rows[1][7..]), (2, &["0", "1"][..], "6", &["0", "0"][..]));
        assert!((rows[1][2].parse::<f32>().unwrap() - 0.159).abs() < 0.01, "{csv}");
    }
}

#[test]
fn a_picture_with_no_face_leaves_the_lips_columns_empty() {
    let scratch = Scratch::new();
    image::RgbImage::from_pixel(64, 48, [90, 120, 60].into()).save(scratch.path("wall.png")).unwrap();
    scratch.run("track wall.png --csv rows.csv");
    assert_eq!(rows(&scratch.read("rows.csv"))[1][..6], ["0", "0", "", "", "", ""]);
}

#[test]
fn the_partial_never_changes_while_the_lips_are_shut() {
    for clip in ["still_lips_shut", "webcam_dim_head_turns"] {
        let Some(video) = shared(&format!("corpus/face/{clip}.mp4")) else { return };
        let reference = fs::read_to_string(video.with_extension("csv")).unwrap();
        let tracked = succeed(Scratch::new().uncoil("track --csv -").arg(&video)).0;
        let shut = |row: &[&str]| row[2].parse::<f32>().is_ok_and(|aperture| aperture < 0.03);
        let partials: Vec<&str> = rows(&tracked)
            .iter()
            .zip(rows(&reference))
            .filter(|(_, theirs)| shut(theirs))
            .map(|(ours, _)| ours[5])
            .collect();
        assert!(partials.len() > 100 && partials.iter().all(|&partial| partial == "8"), "{clip}: {partials:?}");
    }
}

/// A second of silence, a second of rushing air, and a second of silence.
fn write_blow(scratch: &Scratch) {
    let spec = hound::WavSpec {
        channels: 1,
        sample_rate: 16_000,
        bits_per_sample: 32,
        sample_format: hound::SampleFormat::Float,
    };
    let mut writer = hound::WavWriter::create(scratch.path("blow.wav"), spec).unwrap();
    let (mut seed, mut rush) = (1_u32, 0.0);
    for index in 0..48_000 {
        seed = seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        rush += 0.2 * (seed as i32 as f32 / i32::MAX as f32 - rush);
        writer.write_sample(rush * if (16_000..32_000).contains(&index) { 0.4 } else { 0.001 }).unwrap();
    }
}

#[test]
fn breath_follows_a_blow_and_perform_plays_it_on_the_lips_partial() {
    let scratch = Scratch::new();
    write_blow(&scratch);
    let csv = scratch.run("breath blow.wav --csv -");
    let readings: Vec<[f32; 2]> =
        rows(&csv)[1..].iter().map(|row| [0, 1].map(|column| row[column].parse().unwrap())).collect();
    assert!(csv.starts_with("seconds,breath\n") && readings.len() >= 300);
    for [seconds, breath] in readings {
        assert!(
            if (1.02..2.0).contains(&seconds) { breath > 0.2 } else { breath == 0.0 || (1.0..2.1).contains(&seconds) },
            "{breath} at {seconds}"
        );
    }

    scratch.run("perform --video face.jpg --audio blow.wav -o played.wav --instrument trumpet --dry");
    let wave = Wave::open(&scratch.path("played.wav"));
    assert_eq!((rms(wave.between(0, 0.0, 0.99)), rms(wave.between(0, 2.6, 2.9))), (0.0, 0.0));
    assert!(wave.cents_from(note_hz(77.0), 1.4, 1.9).abs() < 5.0);
}

#[test]
fn a_take_gives_the_same_samples_twice_and_through_its_json_and_other_ones_on_another_voice() {
    let scratch = Scratch::new();
    scratch.run("perform --video face.jpg -o first.take");
    for command in [
        "first.take -o one.wav",
        "first.take -o two.wav",
        "first.take -o as.json",
        "as.json -o three.wav",
        "as.json -o back.take",
    ] {
        scratch.run(&format!("render {command}"));
    }
    scratch.run("render first.take -o other.wav --instrument trumpet");
    let bytes = |name| fs::read(scratch.path(name)).unwrap();
    assert!(bytes("one.wav") == bytes("two.wav") && bytes("one.wav") == bytes("three.wav"));
    assert_eq!(bytes("first.take"), bytes("back.take"));
    assert!(Wave::open(&scratch.path("one.wav")).cents_from(note_hz(53.0), 1.0, 1.5).abs() < 5.0);
    assert!(Wave::open(&scratch.path("other.wav")).cents_from(note_hz(77.0), 1.0, 1.5).abs() < 5.0);
}

#[test]
fn busy_playing_takes_under_three_hundred_bytes_a_second() {
    let Some(video) = shared("corpus/face/expressive_fast.mp4") else { return };
    let scratch = Scratch::new();
    succeed(scratch.uncoil("perform -o busy.take --video").arg(video));
    let seconds = uncoil_music::take::Take::open(&scratch.path("busy.take")).unwrap().duration() as f64 / 1e3;
    assert!(fs::metadata(scratch.path("busy.take")).unwrap().len() as f64 / seconds <= 300.0);
}

#[test]
fn every_audio_format_reads_back_on_pitch_and_those_that_need_ffmpeg_say_so() {
    let scratch = Scratch::new();
    held_note(70.0, 1).save(&scratch.path("note.take")).unwrap();
    for ending in ["flac", "mp3", "M4A"].into_iter().take(if is_installed("ffmpeg") { 3 } else { 1 }) {
        scratch.run(&format!("render note.take -o note.{ending}"));
        scratch.run(&format!("effects note.{ending} -o back.wav --chain room"));
        assert!(Wave::open(&scratch.path("back.wav")).cents_from(note_hz(70.0), 0.4, 0.9).abs() < 3.0, "{ending}");
    }
    let without = scratch.uncoil("render note.take -o none.mp3").env("PATH", "").output().unwrap();
    assert!(
        !without.status.success()
            && String::from_utf8_lossy(&without.stderr).contains("ffmpeg")
            && !scratch.path("none.mp3").exists()
    );
}

#[test]
fn a_cut_take_plays_up_to_the_cut_and_says_so() {
    let scratch = Scratch::new();
    let whole = uncoil_music::take::Take::demo().to_bytes();
    scratch.write("cut.take", &whole[..whole.len() / 8]);
    assert!(succeed(&mut scratch.uncoil("render cut.take -o cut.wav --dry")).1.contains("cut.take: it was cut short"));
    let wave = Wave::open(&scratch.path("cut.wav"));
    assert!((1.0..10.0).contains(&wave.seconds()) && rms(&wave.channels[0]) > 0.01);
}

#[test]
fn effects_run_only_what_the_chain_names_and_let_the_room_ring_out() {
    let scratch = Scratch::new();
    write_blow(&scratch);
    let tail = |chain: &str| {
        scratch.run(&format!("effects blow.wav -o wet.wav --chain {chain}"));
        rms(Wave::open(&scratch.path("wet.wav")).between(0, 2.1, 2.2))
    };
    assert!(tail("wah,flanger,chorus,room") > 5.0 * tail("wah,flanger,chorus"));
}

#[test]
fn devices_and_doctor_report_on_everything_whatever_the_machine_has() {
    let scratch = Scratch::new();
    let listed = scratch.run("devices");
    assert!(
        ["Cameras:", "Microphones:", "Outputs:", "MIDI inputs:", "MIDI outputs:", "Pads:"]
            .iter()
            .all(|kind| listed.contains(kind))
    );
    scratch.write(
        "home/settings.toml",
        "[chosen]\ncamera.name = \"none\"\nmicrophone.name = \"none\"\noutput.name = \"none\"\n",
    );
    let report = String::from_utf8(scratch.uncoil("doctor").output().unwrap().stdout).unwrap();
    assert!(
        ["ok    Settings", "Inference", "note  Camera", "note  Output", "note  Microphone", "note  Display"]
            .iter()
            .all(|row| report.contains(row)),
        "{report}"
    );
}
