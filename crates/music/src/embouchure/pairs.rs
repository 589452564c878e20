//! The openings that a player has trained, each with its partial.

use serde::{Deserialize, Serialize};

const MAX_PAIRS: usize = 24;
/// The default pairs: partials 8 down to 2 evenly over these openings, then the pedal note.
const TIGHTEST: f32 = 0.02;
const SECOND_PARTIAL: f32 = 0.45;
const PEDAL: f32 = 0.65;
/// Closer than this, two partials could not be told apart through tracking noise.
const MIN_GAP: f32 = 0.01;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Pair {
    pub aperture: f32,
    pub partial: f32,
}

/// At least two pairs, sorted by aperture. It is a plain value, so that it can cross to the audio node.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Vec<Pair>", into = "Vec<Pair>")]
pub struct Pairs {
    pairs: [Pair; MAX_PAIRS],
    count: usize,
}

impl Default for Pairs {
    fn default() -> Self {
        Self::spread(TIGHTEST, PEDAL)
    }
}

impl Pairs {
    /// The default pairs, stretched between one player's tightest opening and their pedal note.
    pub(crate) fn spread(tightest: f32, pedal: f32) -> Self {
        let second = tightest + (pedal - tightest) * (SECOND_PARTIAL - TIGHTEST) / (PEDAL - TIGHTEST);
        let mut pairs = [Pair::default(); MAX_PAIRS];
        for (step, pair) in pairs[..7].iter_mut().enumerate() {
            *pair = Pair { aperture: tightest + (second - tightest) * step as f32 / 6.0, partial: 8.0 - step as f32 };
        }
        pairs[7] = Pair { aperture: pedal, partial: 1.0 };
        Self { pairs, count: 8 }
    }

    pub fn as_slice(&self) -> &[Pair] {
        &self.pairs[..self.count]
    }

    /// n_ξ: a smoothstep between the neighbouring pairs, held at the ends.
    pub fn partial_at(&self, aperture: f32) -> f32 {
        let pairs = self.as_slice();
        let wider = pairs.partition_point(|pair| pair.aperture <= aperture).clamp(1, pairs.len() - 1);
        let (from, to) = (pairs[wider - 1], pairs[wider]);
        let t = (aperture.max(from.aperture).min(to.aperture) - from.aperture) / (to.aperture - from.aperture);
        from.partial + t * t * (3.0 - 2.0 * t) * (to.partial - from.partial)
    }

    /// The opening to aim for, to play `partial`.
    pub fn aperture_for(&self, partial: f32) -> f32 {
        let distance = |pair: &Pair| (pair.partial - partial).abs();
        let between = self.as_slice().windows(2).find_map(|ends| {
            let t = (partial - ends[0].partial) / (ends[1].partial - ends[0].partial);
            (0.0..=1.0).contains(&t).then(|| ends[0].aperture + t * (ends[1].aperture - ends[0].aperture))
        });
        let nearest = self.as_slice().iter().min_by(|a, b| distance(a).total_cmp(&distance(b)));
        between.or(nearest.map(|pair| pair.aperture)).unwrap_or_default()
    }

    /// These pairs with one trained anew. Those that it contradicts make way, so that tighter is still higher.
    pub(super) fn with(&self, trained: Pair) -> Result<Self, &'static str> {
        let agrees = |pair: &Pair| {
            let tighter_by = trained.aperture - pair.aperture;
            (pair.partial > trained.partial && tighter_by >= MIN_GAP)
                || (pair.partial < trained.partial && tighter_by <= -MIN_GAP)
        };
        let mut pairs: Vec<Pair> = self.as_slice().iter().copied().filter(agrees).collect();
        if pairs.is_empty() {
            return Err("That opening contradicts every other partial. Tight lips are high, and open lips are low.");
        }
        pairs.push(trained);
        pairs.try_into()
    }
}

impl TryFrom<Vec<Pair>> for Pairs {
    type Error = &'static str;

    fn try_from(mut list: Vec<Pair>) -> Result<Self, Self::Error> {
        if !list.iter().all(|pair| (0.0..=3.0).contains(&pair.aperture) && (1.0..=24.0).contains(&pair.partial)) {
            return Err("each pair needs an aperture from 0 to 3 and a partial from 1 to 24");
        }
        list.sort_by(|a, b| a.aperture.total_cmp(&b.aperture));
        list.dedup_by(|a, b| a.aperture == b.aperture);
        if !(2..=MAX_PAIRS).contains(&list.len()) {
            return Err("there must be 2 to 24 pairs, with different apertures");
        }
        let mut pairs = [Pair::default(); MAX_PAIRS];
        pairs[..list.len()].copy_from_slice(&list);
        Ok(Self { pairs, count: list.len() })
    }
}

impl From<Pairs> for Vec<Pair> {
    fn from(pairs: Pairs) -> Self {
        pairs.as_slice().to_vec()
    }
}
