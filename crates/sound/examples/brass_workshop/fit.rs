//! Fits each design's figures to recorded harmonics, by damped least squares inside physical bounds.
//!
//! The file has the columns `instrument,note,breath,levels_db`. The last lists the harmonics, in dB of their total.

use std::error::Error;
use std::f32::consts::TAU;

use uncoil_music::pitch::note_to_hz;
use uncoil_music::{Choice, Instrument};

use crate::model::block::RATE_HZ;
use crate::model::design::{Design, Family};
use crate::steady;

const FLOOR_DB: f32 = -50.0;
const SETTLING_PERIODS: f32 = 22.0;
const ITERATIONS: usize = 12;
const FOLDS: usize = 3;
/// What it costs, in dB on one note, to move a figure most of the way to a bound.
const PRIOR_DB: f32 = 3.0;

struct Recording {
    family: Family,
    pitch_hz: f32,
    breath: f32,
    levels_db: Vec<f32>,
}

/// A figure that is fitted: its name, its bounds, and its place in a design.
type Figure = (&'static str, f32, f32, fn(&mut Design) -> &mut f32);

/// Bounds in hertz are in units of the design's middle, and the closing time's in periods of it.
const FIGURES: [Figure; 8] = [
    ("lip_width", 0.7, 2.0, |design| &mut design.lip_width),
    ("closing_ms", 0.015, 0.6, |design| &mut design.closing_ms),
    ("cup_hz", 1.2, 6.0, |design| &mut design.cup_hz),
    ("cup_q", 0.6, 2.5, |design| &mut design.cup_q),
    ("pipe_speed", 0.6, 0.9, |design| &mut design.pipe_speed),
    ("steepness", 1.0, 2.6, |design| &mut design.steepness),
    ("bell_hz", 0.8, 4.5, |design| &mut design.bell_hz),
    ("shade_hz", 5.0, 60.0, |design| &mut design.shade_hz),
];

/// One number for each figure: 0 is midway between its bounds, which lie at infinity.
type Guess = [f32; FIGURES.len()];

/// Prints each family's figures, its distance from the recordings, and that of notes which the fit did not see.
pub fn run(table: &str) -> Result<(), Box<dyn Error>> {
    let recordings: Vec<Recording> = table.lines().skip(1).map(parse).collect::<Result<_, _>>()?;
    for notes in recordings.chunk_by(|a, b| a.family == b.family) {
        let family = notes[0].family;
        let mut design = fit(family, &notes.iter().collect::<Vec<_>>());
        let seen_db = total_distance_db(&design, notes.iter());
        let held_out_db = (0..FOLDS).map(|fold| {
            let others = notes.iter().enumerate().filter(|(index, _)| index % FOLDS != fold).map(|(_, note)| note);
            total_distance_db(&fit(family, &others.collect::<Vec<_>>()), notes.iter().skip(fold).step_by(FOLDS))
        });
        let count = notes.len() as f32;
        println!("{family:?}: {:.2} dB fitted, {:.2} dB held out", seen_db / count, held_out_db.sum::<f32>() / count);
        for (name, _, _, place) in FIGURES {
            println!("    {name}: {:.3},", place(&mut design));
        }
    }
    Ok(())
}

fn total_distance_db<'a>(design: &Design, notes: impl Iterator<Item = &'a Recording>) -> f32 {
    notes.map(|note| misses_db(design, note)).map(|misses| dot(&misses, &misses).sqrt()).sum()
}

fn design_of(family: Family, guess: &Guess) -> Design {
    let mut design = family.design();
    for ((name, low, high, place), position) in FIGURES.into_iter().zip(guess) {
        let unit = match name.rsplit('_').next() {
            Some("hz") => design.middle_hz,
            Some("ms") => 1000.0 / design.middle_hz,
            _ => 1.0,
        };
        *place(&mut design) = unit * low * (high / low).powf(0.5 + 0.5 * position.tanh());
    }
    design
}

/// Levenberg-Marquardt, from the middle of the bounds, so that the result owes nothing to the present design.
fn fit(family: Family, notes: &[&Recording]) -> Design {
    const NUDGE: f32 = 0.04;
    let misses_at = |guess: &Guess| -> Vec<f32> {
        let design = design_of(family, guess);
        notes
            .iter()
            .flat_map(|note| levelled(misses_db(&design, note)))
            .chain(guess.map(|position| PRIOR_DB * position))
            .collect()
    };
    let (mut guess, mut damping) = (Guess::default(), 100.0);
    let mut misses = misses_at(&guess);
    for _ in 0..ITERATIONS {
        let slopes: [Vec<f32>; FIGURES.len()] = std::array::from_fn(|figure| {
            let mut nudged = guess;
            nudged[figure] += NUDGE;
            misses_at(&nudged).iter().zip(&misses).map(|(after, before)| (after - before) / NUDGE).collect()
        });
        let curvature = slopes.each_ref().map(|row| slopes.each_ref().map(|column| dot(row, column)));
        let downhill = slopes.each_ref().map(|slope| -dot(slope, &misses));
        while damping < 1e5 {
            let step = solve(&curvature, damping, &downhill);
            let next = std::array::from_fn(|figure| guess[figure] + step[figure]);
            let next_misses = misses_at(&next);
            if dot(&next_misses, &next_misses) < dot(&misses, &misses) {
                (guess, misses, damping) = (next, next_misses, damping / 3.0);
                break;
            }
            damping *= 5.0;
        }
    }
    design_of(family, &guess)
}

fn parse(line: &str) -> Result<Recording, Box<dyn Error>> {
    let [instrument, note, breath, levels] = line.split(',').collect::<Vec<_>>()[..] else {
        return Err(format!("expected four columns in `{line}`").into());
    };
    Ok(Recording {
        family: Family::of(Instrument::from_id(instrument).ok_or("unknown instrument")?).0,
        pitch_hz: note_to_hz(note.parse()?, 440.0),
        breath: breath.parse()?,
        levels_db: levels.split_whitespace().map(str::parse).collect::<Result<_, _>>()?,
    })
}

fn levels_db(design: &Design, recording: &Recording) -> Vec<f32> {
    let sound = steady::hold(design, recording.pitch_hz, recording.breath, SETTLING_PERIODS).sound;
    let hann = |frame: usize| 1.0 - (TAU * frame as f32 / sound.len() as f32).cos();
    let windowed: Vec<f64> = sound.iter().enumerate().map(|(frame, sample)| (sample * hann(frame)).into()).collect();
    let power = |harmonic: usize| {
        // Goertzel's recurrence.
        let twice_cos = 2.0 * f64::from(TAU * harmonic as f32 * recording.pitch_hz / RATE_HZ).cos();
        let (a, b) = windowed.iter().fold((0.0, 0.0), |(a, b), sample| (sample - b + twice_cos * a, a));
        (a * a + b * b - twice_cos * a * b).max(1e-30) as f32
    };
    let powers: Vec<f32> = (1..=recording.levels_db.len()).map(power).collect();
    let total: f32 = powers.iter().sum();
    powers.iter().map(|power| 10.0 * (power / total).log10()).collect()
}

/// The differences between the two floored spectra, scaled so that their length is the RMS over audible harmonics.
fn misses_db(design: &Design, recording: &Recording) -> Vec<f32> {
    let pairs: Vec<_> = levels_db(design, recording).into_iter().zip(recording.levels_db.iter().copied()).collect();
    let audible: f32 =
        pairs.iter().map(|&(ours, theirs)| ((ours.max(theirs) - FLOOR_DB) / 2.0 + 0.5).clamp(0.0, 1.0)).sum();
    pairs.iter().map(|&(ours, theirs)| (ours.max(FLOOR_DB) - theirs.max(FLOOR_DB)) / audible.sqrt()).collect()
}

/// Scales one note's misses so that their squares add up to its distance, times a usual one. An odd recording then
/// pulls no harder than any other.
fn levelled(misses: Vec<f32>) -> Vec<f32> {
    const USUAL_DB: f32 = 6.0;
    let scale = (USUAL_DB / dot(&misses, &misses).sqrt().max(1.0)).sqrt();
    misses.into_iter().map(|miss| miss * scale).collect()
}

fn dot(a: &[f32], b: &[f32]) -> f32 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Gauss-Seidel, which converges because the matrix is positive definite.
fn solve(matrix: &[Guess], damping: f32, right: &Guess) -> Guess {
    let mut solution = Guess::default();
    for _ in 0..500 {
        for (index, row) in matrix.iter().enumerate() {
            solution[index] +=
                (right[index] - dot(row, &solution) - damping * solution[index]) / (row[index] + damping);
        }
    }
    solution
}
