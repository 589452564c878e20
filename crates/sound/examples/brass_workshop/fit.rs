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
const SETTLING_PERIODS: f32 = 8.0;
const ITERATIONS: usize = 9;
/// The most that a wrong centroid can cost one note.
const CENTROID_PULL_DB: f32 = 2.5;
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
const FIGURES: [Figure; 9] = [
    ("lip_width", 0.6, 1.6, |design| &mut design.lip_width),
    ("closing_ms", 0.015, 0.6, |design| &mut design.closing_ms),
    ("cup_hz", 1.4, 6.0, |design| &mut design.cup_hz),
    ("cup_q", 0.6, 2.5, |design| &mut design.cup_q),
    ("pipe_speed", 0.7, 0.94, |design| &mut design.pipe_speed),
    ("steepness", 0.8, 2.8, |design| &mut design.steepness),
    ("steepness_by_period", 0.3, 1.2, |design| &mut design.steepness_by_period),
    ("bell_hz", 0.8, 4.5, |design| &mut design.bell_hz),
    ("shade_hz", 10.0, 60.0, |design| &mut design.shade_hz),
];

/// One number for each figure: 0 is midway between its bounds, which lie at infinity.
type Guess = [f32; FIGURES.len()];

/// The middle of the bounds; a dark buzz in a ringing cup; and a low cup with a high bell.
const STARTS: [Guess; 3] =
    [[0.0; 9], [0.0, 0.9, -0.8, 1.0, 0.5, 0.0, -0.3, -1.0, -0.3], [0.7, -0.5, -0.7, 0.7, 0.7, 0.5, 0.5, 1.0, 1.0]];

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
    notes.map(|note| misses_db(&levels_db(design, note), note)).map(|misses| dot(&misses, &misses).sqrt()).sum()
}

fn design_of(family: Family, guess: &Guess) -> Design {
    let mut design = family.design();
    for ((name, low, high, place), position) in FIGURES.into_iter().zip(guess) {
        let unit = match name.rsplit('_').next() {
            Some("hz") => design.middle_hz,
            Some("ms") => 1000.0 / design.middle_hz,
            _ => 1.0,
        };
        // A duller tuba fits about as well, but has little that a small speaker can play.
        let low = match (family, name) {
            (Family::Tuba, "cup_hz") => 2.7,
            (Family::Tuba, "cup_q") => 1.7,
            (Family::Tuba, "bell_hz") => 1.2,
            _ => low,
        };
        *place(&mut design) = unit * low * (high / low).powf(0.5 + 0.5 * position.tanh());
    }
    design
}

/// The best of a few descents. None starts from the present design, which has seen every note.
fn fit(family: Family, notes: &[&Recording]) -> Design {
    let ends = STARTS.map(|start| descend(family, notes, start));
    let (_, best) = ends.into_iter().fold(ends[0], |best, end| if end.0 < best.0 { end } else { best });
    design_of(family, &best)
}

/// Levenberg-Marquardt. Returns the cost where it ends.
fn descend(family: Family, notes: &[&Recording], start: Guess) -> (f32, Guess) {
    const NUDGE: f32 = 0.04;
    let misses_at = |guess: &Guess| -> Vec<f32> {
        let design = design_of(family, guess);
        notes.iter().flat_map(|note| costs(&design, note)).chain(guess.map(|position| PRIOR_DB * position)).collect()
    };
    let (mut guess, mut damping) = (start, 100.0);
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
    (dot(&misses, &misses), guess)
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
fn misses_db(ours_db: &[f32], recording: &Recording) -> Vec<f32> {
    let pairs: Vec<_> = ours_db.iter().copied().zip(recording.levels_db.iter().copied()).collect();
    let audible: f32 =
        pairs.iter().map(|&(ours, theirs)| ((ours.max(theirs) - FLOOR_DB) / 2.0 + 0.5).clamp(0.0, 1.0)).sum();
    pairs.iter().map(|&(ours, theirs)| (ours.max(FLOOR_DB) - theirs.max(FLOOR_DB)) / audible.sqrt()).collect()
}

/// What is minimised, as squares, for one note.
fn costs(design: &Design, recording: &Recording) -> Vec<f32> {
    const USUAL_DB: f32 = 6.0;
    let ours_db = levels_db(design, recording);
    let misses = misses_db(&ours_db, recording);
    // The squares then add up to the distance itself, so an odd recording pulls no harder than any other.
    let scale = (USUAL_DB / dot(&misses, &misses).sqrt().max(1.0)).sqrt();
    // The distance counts a faint harmonic as much as a loud one. A listener does not, so the centroid counts too.
    let centroid_db = 20.0 * (centroid(&ours_db) / centroid(&recording.levels_db)).log10();
    misses
        .into_iter()
        .map(|miss| miss * scale)
        .chain([CENTROID_PULL_DB * (centroid_db / CENTROID_PULL_DB).tanh()])
        .collect()
}

/// As a harmonic's number.
fn centroid(levels_db: &[f32]) -> f32 {
    levels_db.iter().zip(1_u8..).map(|(level_db, harmonic)| f32::from(harmonic) * 10_f32.powf(level_db / 10.0)).sum()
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
