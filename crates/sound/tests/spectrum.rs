//! The spectrogram's columns and measures, on sounds whose spectra are known.

use std::f64::consts::TAU;

use uncoil_sound::spectrum::{Analyser, COLUMNS_PER_S, Column, HIGHEST_HZ, LOWEST_HZ, RANGE_DB, ROWS, row_of};

const RATE_HZ: u32 = 48_000;

/// Half a second of equal harmonics.
fn tone(pitch_hz: f32, harmonics: u32, amplitude: f32, rate_hz: u32) -> Vec<f32> {
    let sample = |n: u32| {
        let phase = TAU * f64::from(pitch_hz) * f64::from(n) / f64::from(rate_hz);
        amplitude * (1..=harmonics).map(|h| (phase * f64::from(h) + f64::from(h * h)).sin() as f32).sum::<f32>()
    };
    (0..rate_hz / 2).map(sample).collect()
}

fn columns(sound: &[f32], pitch_hz: Option<f32>, rate_hz: u32, block: usize) -> Vec<Column> {
    let (mut analyser, mut columns) = (Analyser::new(rate_hz), Vec::new());
    for block in sound.chunks(block) {
        analyser.push(block, pitch_hz, 1000.0, |column| columns.push(column.clone()));
    }
    columns
}

fn last_column(sound: &[f32], pitch_hz: Option<f32>, rate_hz: u32) -> Column {
    columns(sound, pitch_hz, rate_hz, 512).pop().unwrap()
}

fn db_at(column: &Column, hz: f32) -> f32 {
    (f32::from(column.levels[row_of(hz).round() as usize]) / 255.0 - 1.0) * RANGE_DB
}

#[test]
fn a_sine_is_a_thin_line_at_its_own_row_and_level() {
    assert_eq!((row_of(LOWEST_HZ), row_of(HIGHEST_HZ)), (0.0, (ROWS - 1) as f32));
    // Some lie where one window hands over to the next.
    let cases = [29.0, 120.0, 400.0, 441.0, 1160.0, 1500.0, 11_000.0].map(|hz| (hz, RATE_HZ));
    for (hz, rate_hz) in cases.into_iter().chain([(700.0, 8_000), (700.0, 44_100), (9000.0, 384_000)]) {
        let column = last_column(&tone(hz, 1, 0.1, rate_hz), None, rate_hz);
        assert!((db_at(&column, hz) + 20.0).abs() < 1.0, "{hz} Hz at {rate_hz}");
        let lit = column.levels.iter().filter(|&&level| level > 60).count();
        assert!((2..=4).contains(&lit), "{lit} rows for {hz} Hz");
        assert!((column.centroid_hz / hz - 1.0).abs() < 0.02 && (column.rms - 0.0707).abs() < 0.005);
    }
}

#[test]
fn the_harmonics_of_the_lowest_notes_are_distinct_and_even() {
    for pitch_hz in [29.14, 58.27, 116.54, 233.08] {
        let column = last_column(&tone(pitch_hz, 24, 0.02, RATE_HZ), Some(pitch_hz), RATE_HZ);
        for harmonic in (1..24).map(|h| h as f32) {
            let (line, gap) = (db_at(&column, harmonic * pitch_hz), db_at(&column, (harmonic + 0.5) * pitch_hz));
            assert!((line + 34.0).abs() < 1.0, "{pitch_hz} Hz, harmonic {harmonic}: {line} dB");
            assert!(line - gap > 15.0, "{pitch_hz} Hz, harmonic {harmonic}: {gap} dB after it");
        }
    }
}

#[test]
fn a_high_attack_shows_within_two_columns() {
    let sound = [vec![0.0; RATE_HZ as usize / 2], tone(466.0, 8, 0.05, RATE_HZ)].concat();
    let columns = columns(&sound, Some(466.0), RATE_HZ, 128);
    let fifth_harmonic = |column: usize| db_at(&columns[column], 5.0 * 466.0);
    assert_eq!(fifth_harmonic(29), -RANGE_DB);
    assert!((fifth_harmonic(31) - fifth_harmonic(59)).abs() < 1.0);
}

#[test]
fn noise_lowers_harmonicity_by_its_share_and_raises_brassiness() {
    let clean = tone(200.0, 5, 0.1, RATE_HZ);
    let mut random = fastrand::Rng::with_seed(1);
    // A quarter of the sum's power.
    let noisy: Vec<f32> = clean.iter().map(|x| x + 0.316 * (random.f32() - 0.5)).collect();
    let [clean, noisy] = [clean, noisy].map(|sound| last_column(&sound, Some(200.0), RATE_HZ));
    assert!(clean.harmonicity > 0.98 && (noisy.harmonicity - 0.75).abs() < 0.05, "{}", noisy.harmonicity);
    assert!((clean.centroid_hz - 600.0).abs() < 5.0 && (clean.brassiness - 0.36).abs() < 0.01);
    assert!(noisy.brassiness > 0.9);
}

#[test]
fn columns_follow_the_audio_clock_whatever_the_blocks() {
    let sound = tone(300.0, 2, 0.1, 22_050);
    let in_small_blocks = columns(&sound, Some(300.0), 22_050, 7);
    assert_eq!(in_small_blocks.len() as u32, COLUMNS_PER_S / 2);
    assert_eq!(in_small_blocks, columns(&sound, Some(300.0), 22_050, sound.len()));
}

#[test]
fn silence_and_broken_numbers_are_dark() {
    for sample in [0.0, f32::NAN, f32::INFINITY] {
        assert_eq!(last_column(&[sample; 2000], Some(sample), RATE_HZ), Column::default());
    }
}
