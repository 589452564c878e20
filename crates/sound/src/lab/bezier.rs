//! Chains of cubic Béziers, fitted to a partial by least squares.

use super::Point;

/// A partial gets a cubic piece for about every so many seconds: few enough handles to take in at a glance.
const PIECE_S: f64 = 2.0;
const MAX_PIECES: usize = 8;
/// The amplitude is fitted no further under its peak than 60 dB.
const FLOOR: f32 = 1e-3;
/// A slight pull toward a straight line, for each unit of weight. It settles the handles that few points bear on.
const STIFFNESS: f64 = 1e-5;

/// The heights of 3n + 1 evenly spaced control points. Neighbouring pieces share one.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Spline(pub Vec<f32>);

/// The first control point of the piece at `fraction` of the whole, and the weights of that piece's four.
fn basis(fraction: f32, pieces: usize) -> (usize, [f32; 4]) {
    let piece = ((fraction * pieces as f32) as usize).min(pieces - 1);
    let after = fraction * pieces as f32 - piece as f32;
    let before = 1.0 - after;
    (3 * piece, [before.powi(3), 3.0 * before * before * after, 3.0 * before * after * after, after.powi(3)])
}

impl Spline {
    /// The base-2 logarithms of frequency and of amplitude. Loud points count for more, as they do to the ear.
    pub fn fit(points: &[Point]) -> [Self; 2] {
        let (start_s, length_s) = (points[0].time_s, points[points.len() - 1].time_s - points[0].time_s);
        let pieces = ((length_s / PIECE_S).round() as usize).clamp(1, MAX_PIECES);
        let count = 3 * pieces + 1;
        let peak = points.iter().fold(1e-12, |peak, point| point.amplitude.max(peak));
        // The normal equations, each row ending in its two right-hand sides.
        let mut rows = vec![vec![0.0_f64; count + 2]; count];
        let mut total = 0.0;
        for point in points {
            let (first, weights) = basis(((point.time_s - start_s) / length_s) as f32, pieces);
            let weight = f64::from((point.amplitude / peak).sqrt()) + 1e-9;
            let heights = [point.hz.log2(), point.amplitude.max(FLOOR * peak).log2()];
            total += weight;
            for (row, own) in rows[first..].iter_mut().zip(weights) {
                let own = weight * f64::from(own);
                row[first..].iter_mut().zip(weights).for_each(|(cell, other)| *cell += own * f64::from(other));
                row[count..].iter_mut().zip(heights).for_each(|(cell, height)| *cell += own * f64::from(height));
            }
        }
        for first in 0..count - 1 {
            for (row, column, sign) in [(0, 0, 1.0), (0, 1, -1.0), (1, 0, -1.0), (1, 1, 1.0)] {
                rows[first + row][first + column] += sign * STIFFNESS * total / pieces as f64;
            }
        }
        eliminate(&mut rows);
        [count, count + 1].map(|side| Self(rows.iter().map(|row| row[side] as f32).collect()))
    }

    pub fn at(&self, fraction: f32) -> f32 {
        let (first, weights) = basis(fraction, self.0.len() / 3);
        self.0[first..].iter().zip(weights).map(|(height, weight)| height * weight).sum()
    }
}

/// Gauss–Jordan elimination. The matrix is positive definite, so it needs no pivoting.
fn eliminate(rows: &mut [Vec<f64>]) {
    for index in 0..rows.len() {
        let mut pivot = std::mem::take(&mut rows[index]);
        let scale = pivot[index].recip();
        pivot.iter_mut().for_each(|cell| *cell *= scale);
        for row in rows.iter_mut().filter(|row| !row.is_empty()) {
            let factor = row[index];
            row.iter_mut().zip(&pivot).for_each(|(cell, pivot)| *cell -= factor * pivot);
        }
        rows[index] = pivot;
    }
}
