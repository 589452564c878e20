//! The newest word from the camera and the microphone, passed to the audio node without a lock.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, Ordering};

use uncoil_music::controls::FaceState;
use uncoil_music::performer::{Sensed, Sight};
use uncoil_sound::gate::GateReading;

/// A sense that has said nothing for this long has stalled, and must not leave a note stuck.
const STALE_SIGHT_TICKS: u32 = 500;
const STALE_BREATH_TICKS: u32 = 200;

const BLIND: u16 = 0;
const NO_FACE: u16 = 1;
const FACE: u16 = 2;
/// Apertures are passed in 16 bits, up to this.
const WIDEST_APERTURE: f32 = 4.0;

#[derive(Debug, Default)]
pub struct Senses {
    /// Four 16-bit fields, so that they change together: kind, aperture, nod and lean.
    sight: AtomicU64,
    sights: AtomicU32,
    fingers: AtomicU32,
    /// Breath, RMS, χ and the floor.
    gate: [AtomicU32; 4],
    breaths: AtomicU32,
    deaf: AtomicBool,
    /// For OSC. The audio node never reads it.
    pub(crate) face: Mutex<Option<FaceState>>,
}

impl Senses {
    pub fn see(&self, sight: Sight) {
        let fixed = |fraction: f32| (fraction * f32::from(u16::MAX)).round() as u16;
        let fields = match sight {
            Sight::Blind => [BLIND, 0, 0, 0],
            Sight::NoFace => [NO_FACE, 0, 0, 0],
            Sight::Face { aperture, nod, lean } => {
                [FACE, fixed(aperture / WIDEST_APERTURE), fixed(0.5 + nod / 2.0), fixed(0.5 + lean / 2.0)]
            }
        };
        self.sight
            .store(fields.into_iter().fold(0, |packed, field| packed << 16 | u64::from(field)), Ordering::Relaxed);
        self.sights.fetch_add(1, Ordering::Release);
    }

    pub(crate) fn see_fingers(&self, down: u8) {
        self.fingers.store(u32::from(down), Ordering::Relaxed);
    }

    pub fn hear(&self, reading: GateReading) {
        for (slot, value) in self.gate.iter().zip([reading.breath, reading.rms, reading.blowing, reading.floor]) {
            slot.store(value.to_bits(), Ordering::Relaxed);
        }
        self.breaths.fetch_add(1, Ordering::Release);
    }

    /// Keeps the microphone from playing, as while it is being calibrated. [`Senses::gate`] still reads it.
    pub fn set_deaf(&self, deaf: bool) {
        self.deaf.store(deaf, Ordering::Relaxed);
    }

    pub fn gate(&self) -> GateReading {
        let [breath, rms, blowing, floor] =
            self.gate.each_ref().map(|slot| f32::from_bits(slot.load(Ordering::Relaxed)));
        GateReading { breath, rms, blowing, floor }
    }

    fn sight(&self) -> Sight {
        let packed = self.sight.load(Ordering::Relaxed);
        let fraction = |shift: u32| f32::from((packed >> shift) as u16) / f32::from(u16::MAX);
        match (packed >> 48) as u16 {
            BLIND => Sight::Blind,
            NO_FACE => Sight::NoFace,
            _ => Sight::Face {
                aperture: fraction(32) * WIDEST_APERTURE,
                nod: 2.0 * fraction(16) - 1.0,
                lean: 2.0 * fraction(0) - 1.0,
            },
        }
    }
}

/// The audio node's reading of the senses, once a tick.
#[derive(Default)]
pub(crate) struct SenseReader {
    sight: Age,
    breath: Age,
}

impl SenseReader {
    pub(crate) fn read(&mut self, senses: &Senses) -> Sensed {
        let sight_is_fresh = self.sight.after_tick(&senses.sights) < STALE_SIGHT_TICKS;
        let breath_is_fresh = self.breath.after_tick(&senses.breaths) < STALE_BREATH_TICKS;
        Sensed {
            sight: match senses.sight() {
                Sight::Face { .. } if !sight_is_fresh => Sight::NoFace,
                sight => sight,
            },
            microphone: if breath_is_fresh && !senses.deaf.load(Ordering::Relaxed) {
                senses.gate().breath
            } else {
                0.0
            },
            fingers: senses.fingers.load(Ordering::Relaxed) as u8,
        }
    }
}

/// Ticks since a count last moved.
#[derive(Default)]
struct Age {
    count: u32,
    ticks: u32,
}

impl Age {
    fn after_tick(&mut self, count: &AtomicU32) -> u32 {
        let count = count.load(Ordering::Acquire);
        self.ticks = if count == self.count { self.ticks.saturating_add(1) } else { 0 };
        self.count = count;
        self.ticks
    }
}
