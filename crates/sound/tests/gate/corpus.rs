//! The gate on real breath, speech and rooms. Run with `--nocapture` for the figures.

use std::path::{Path, PathBuf};

use uncoil_sound::gate::GateSettings;

use crate::sounds::*;
use crate::stage::Stage;

fn read(path: &Path) -> Vec<f32> {
    let reader = hound::WavReader::open(path).unwrap();
    assert_eq!(reader.spec().sample_rate, RATE_HZ);
    reader.into_samples::<i16>().map(|sample| f32::from(sample.unwrap()) / 32_768.0).collect()
}

#[test]
fn real_blows_play_and_real_speech_and_noise_do_not() {
    let folder = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../../../shared/corpus/breath");
    let Ok(spans) = std::fs::read_to_string(folder.join("blowing.csv")) else {
        return eprintln!("skipped: ../shared is not here");
    };
    let mut names: Vec<_> = std::fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().file_name()).collect();
    names.sort();
    for name in names.iter().filter_map(|name| name.to_str().filter(|name| name.ends_with(".wav"))) {
        let sound = read(&folder.join(name));
        let breath = breath_of(&sound, &GateSettings::default());
        let Some(span) = spans.lines().find(|line| line.starts_with(name)) else {
            // The first second of each file is silence.
            let share = open_share(&breath[1000..]);
            println!("{name}: open {:.1}%", 100.0 * share);
            let in_the_loop = open_share(&Stage::WIRED.play(&sound)[1000..]);
            println!("  with the speakers fed back: {:.1}%", 100.0 * in_the_loop);
            assert!(share.max(in_the_loop) < if name.starts_with("speech") { 0.05 } else { 0.02 }, "{name}");
            continue;
        };
        let ms: Vec<usize> = span.split(',').skip(1).map(|s| (s.parse::<f32>().unwrap() * 1000.0) as usize).collect();
        let share = open_share(&breath[ms[0]..ms[1]]);
        let wait_ms = |cut: &[f32]| {
            let breath = breath_of(&[&quiet(350), &cut[..50 * PER_MS]].concat(), &GateSettings::default());
            1.0 + breath[350..].iter().position(|&breath| breath > 0.05).unwrap_or(50) as f32
        };
        let cuts = sound[(ms[0] + 200) * PER_MS..].chunks(150 * PER_MS).take(9);
        let wait_ms = median(&cuts.map(wait_ms).collect::<Vec<_>>());
        println!("{name}: open {:.1}%, and {wait_ms} ms after a sharp cut into it", 100.0 * share);
        assert!(share >= 0.9 && wait_ms <= 5.0, "{name}");
    }
}
