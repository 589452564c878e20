use std::fs;
use std::path::Path;
use std::process::Command;

use uncoil_sound::lab::{Curve, Kind, Partial, Point, Project, Sound};

use crate::signals::*;

const SAMPLE: &str = include_str!("project-v1.json");

fn open(bytes: impl AsRef<[u8]>) -> Result<Project, String> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("mine.json");
    fs::write(&path, bytes).unwrap();
    Project::open(&path).inspect(|_| assert!(Project::is_project(&path))).map_err(|error| error.to_string())
}

#[test]
fn a_version_1_project_sounds_as_it_did_and_survives_saving() {
    let project = open(SAMPLE).unwrap();
    let sound = rendered(&project);
    assert_near(pitch_hz(&sound, 0.1, 0.4), 880.0, 0.01);
    assert_near(level_db(&sound, 0.1, 0.4), -20.05, 0.05);
    let other = &project.partials[1];
    assert!(other.muted && other.kind == Kind::Resonator && !other.jitter_on && !other.spread_on);
    assert_eq!((other.decay_db_per_s, other.jitter_cents, other.spread_hz), (Some(12.0), Some(5.0), Some(40.0)));
    let file = tempfile::NamedTempFile::new().unwrap();
    project.save(file.path()).unwrap();
    assert_eq!(Project::open(file.path()).unwrap(), project);
}

#[test]
fn a_project_saved_by_a_text_editor_opens() {
    let windows = format!("\u{feff}{}", SAMPLE.replace('\n', "\r\n"));
    let wide: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(open(windows), Ok(open(SAMPLE).unwrap()));
    assert_eq!(open(wide), open(SAMPLE));
}

#[test]
fn a_broken_project_is_refused_by_name_with_its_cause() {
    let cases = [
        (String::new(), "not a lab project"),
        (r#"{"format":"other","version":1}"#.into(), "not a lab project"),
        ("[".repeat(100_000), "not a lab project"),
        (SAMPLE[..SAMPLE.len() / 2].into(), "cut short"),
        (SAMPLE.replace(r#""version": 1"#, r#""version": 2"#).replace("points", "knots"), "newer Uncoil"),
        (SAMPLE.replace("44100", "5"), "its rate"),
        (SAMPLE.replace(r#""length_s": 0.5"#, r#""length_s": 1e12"#), "its length"),
        (SAMPLE.replace("[0.3, 670.0", "[0.05, 670.0"), "partial 2 needs"),
        (SAMPLE.replace("670.0", "-670.0"), "partial 2 needs"),
        (SAMPLE.replace("[1.0, 1.0, 1.0, 1.0]", "[1.0]"), "partial 1 needs one shift"),
        (SAMPLE.replace("resonator", "kazoo"), "damaged"),
    ];
    for (text, cause) in cases {
        let message = open(text).unwrap_err();
        assert!(message.contains("mine.json") && message.contains(cause) && !message.contains('\n'), "{message}");
    }
}

#[test]
fn exported_audio_keeps_its_level_however_quiet_or_loud() {
    let folder = tempfile::tempdir().unwrap();
    for (name, amplitude) in [("a.wav", 0.5), ("b.FLAC", 0.5), ("quiet.wav", 1e-5), ("loud.wav", 3.0)] {
        let (project, path) = (project_of(0.2, [Partial::flat(440.0, amplitude, 0.0, 0.2)]), folder.path().join(name));
        project.export(&path, |_| true).unwrap();
        assert!(signal_to_error_db(&rendered(&project), &Sound::open(&path).unwrap()) > 80.0, "{name}");
    }
    assert_eq!(folder.path().read_dir().unwrap().count(), 4);
}

#[test]
fn a_cancelled_or_refused_export_leaves_nothing() {
    let (folder, project) = (tempfile::tempdir().unwrap(), open(SAMPLE).unwrap());
    for name in ["a.wav", "a.sdif", "a.cpp"] {
        assert!(project.export(&folder.path().join(name), |_| false).is_err());
    }
    assert!(project.export(&folder.path().join("a.txt"), |_| true).unwrap_err().cause.contains(".sdif"));
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}

/// The tracks of an SDIF file, by index.
fn read_sdif(path: &Path) -> Vec<Vec<Point>> {
    let bytes = fs::read(path).unwrap();
    let word = |at: usize| u32::from_be_bytes(bytes[at..at + 4].try_into().unwrap());
    assert_eq!((&bytes[..4], word(4), word(8)), (&b"SDIF"[..], 8, 3));
    let (mut tracks, mut frame) = (Vec::new(), 16);
    while frame < bytes.len() {
        assert_eq!((&bytes[frame..frame + 4], word(frame + 28), word(frame + 36)), (&b"1TRC"[..], 4, 4));
        let time_s = f64::from_be_bytes(bytes[frame + 8..frame + 16].try_into().unwrap());
        for row in (0..word(frame + 32) as usize).map(|row| frame + 40 + 16 * row) {
            let [index, hz, amplitude, phase] = [0, 4, 8, 12].map(|column| f32::from_bits(word(row + column)));
            tracks.resize(tracks.len().max(index as usize), Vec::new());
            tracks[index as usize - 1].push(Point { time_s, hz, amplitude, phase });
        }
        frame += 8 + word(frame + 4) as usize;
    }
    tracks
}

#[test]
fn the_sdif_holds_the_edited_sound() {
    let mut project = analysed(&Sound::test_tone(), |_| {});
    project.partials[0].scale(Curve::Frequency, 1.25);
    project.partials[1].muted = true;
    project.partials.push(Partial::flat(1234.0, 0.1, 0.333, 1.0));
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.sdif");
    project.export(&path, |_| true).unwrap();
    let copy = project_of(2.0, read_sdif(&path).into_iter().map(|points| Partial::from_points(points).unwrap()));
    assert_eq!(copy.partials.len(), 2);
    assert!(signal_to_error_db(&rendered(&project), &rendered(&copy)) > 40.0);
}

#[test]
fn the_cpp_compiles_without_a_warning_and_holds_the_partials() {
    let folder = tempfile::tempdir().unwrap();
    let checks = [
        (open(SAMPLE).unwrap(), "partial_count == 1 && partials[0].point_count == 4 && points[1].hz == 880.0f"),
        (project_of(1.0, []), "partial_count == 0 && length_s == 1"),
    ];
    for (project, check) in checks {
        project.export(&folder.path().join("table.cpp"), |_| true).unwrap();
        let program =
            format!("#include \"table.cpp\"\nusing namespace uncoil_lab;\nint main() {{ return !({check}); }}\n");
        fs::write(folder.path().join("main.cpp"), program).unwrap();
        let flags = ["-std=c++11", "-Wall", "-Wextra", "-pedantic", "-Werror", "main.cpp", "-o", "main"];
        let Ok(built) = Command::new("c++").args(flags).current_dir(folder.path()).output() else {
            return println!("skipped: there is no C++ compiler");
        };
        assert!(built.status.success(), "{}", String::from_utf8_lossy(&built.stderr));
        assert!(Command::new(folder.path().join("main")).status().unwrap().success(), "{check}");
    }
}
