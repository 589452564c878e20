//! Four valves, what they add to the tube, and which a brass player would press for a note.

use std::fmt;
use std::str::FromStr;

use crate::Instrument;
use crate::choice::choices;
use crate::pitch::partial_semitones;

const VALVE_SEMITONES: [f32; 4] = [2.0, 1.0, 3.0, 5.0];

/// The usual valves for each semitone below a partial: 4 stands in for 1+3, and 2+4 for 1+2+3.
const VALVES_BY_DESCENT: [u8; 12] =
    [0b0000, 0b0010, 0b0001, 0b0011, 0b0110, 0b1000, 0b1010, 0b1001, 0b1011, 0b1110, 0b1101, 0b1111];

/// 7, 11, 13 and 14 lie too far from the scale for players to use.
const USUAL_PARTIALS: [u8; 15] = [1, 2, 3, 4, 5, 6, 8, 9, 10, 12, 15, 16, 18, 20, 24];

choices! {
    Tuning {
        /// Every slotted note is corrected to equal temperament.
        Tempered = ("tempered", "Tempered"),
        /// Whole partials, over valves that multiply the length exactly.
        Natural = ("natural", "Natural"),
        /// Valves add their lengths, so combinations are sharp.
        Real = ("real", "Real"),
    }
}

/// How far each valve is down, from 0 to 255. Between the two is a half valve.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Valves(pub [u8; 4]);

impl Valves {
    /// Bit 0 is valve 1.
    pub fn from_bits(bits: u8) -> Self {
        Self([0, 1, 2, 3].map(|valve| if bits >> valve & 1 == 1 { u8::MAX } else { 0 }))
    }

    /// The valves that are more than half way down.
    pub fn bits(self) -> u8 {
        (0..4).map(|valve| u8::from(self.0[valve] > 127) << valve).sum()
    }

    pub fn depths(self) -> [f32; 4] {
        self.0.map(|depth| f32::from(depth) / 255.0)
    }

    /// L / L₀.
    pub(crate) fn length_ratio(self, tuning: Tuning) -> f32 {
        let ratios = self.depths().into_iter().zip(VALVE_SEMITONES).map(|(depth, drop)| (depth * drop / 12.0).exp2());
        match tuning {
            Tuning::Real => 1.0 + ratios.map(|ratio| ratio - 1.0).sum::<f32>(),
            Tuning::Tempered | Tuning::Natural => ratios.product(),
        }
    }
}

/// As players write them: `13`, or `0` for none.
impl fmt::Display for Valves {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.bits() {
            0 => f.write_str("0"),
            bits => (0..4).filter(|valve| bits >> valve & 1 == 1).try_for_each(|valve| write!(f, "{}", valve + 1)),
        }
    }
}

impl FromStr for Valves {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const HOW: &str = "name the valves by their digits, 1 to 4, such as 13, or 0 for none";
        match text.trim() {
            "" => Err(HOW),
            "0" => Ok(Self::default()),
            digits => digits
                .chars()
                .filter(|letter| !"+-, ".contains(*letter))
                .try_fold(0, |bits, digit| match digit.to_digit(10) {
                    Some(valve @ 1..=4) => Ok(bits | 1 << (valve - 1)),
                    _ => Err(HOW),
                })
                .map(Self::from_bits),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fingering {
    pub partial: u8,
    pub valves: Valves,
}

impl Fingering {
    /// The standard fingering: the nearest usual partial at or above the note, then down by valves.
    /// `None` beyond the instrument's reach.
    pub fn of(instrument: Instrument, note: i32) -> Option<Self> {
        let wanted = note.saturating_sub(instrument.fundamental_note());
        let (partial, descent) = USUAL_PARTIALS
            .into_iter()
            .map(|partial| (partial, (partial_semitones(f32::from(partial)).round() as i32).saturating_sub(wanted)))
            .find(|&(_, descent)| descent >= 0)?;
        let valves = Valves::from_bits(*VALVES_BY_DESCENT.get(descent as usize)?);
        Some(Self { partial, valves })
    }
}
