//! Seeded noise. The generator is written out, so that no library's update can change how an old take sounds.

#[derive(Clone)]
pub(crate) struct Noise {
    state: u64,
}

impl Noise {
    /// Each `purpose` draws different noise from the same seed.
    pub fn new(seed: u64, purpose: &str) -> Self {
        let mut noise = Self { state: seed };
        for byte in purpose.bytes() {
            noise.state = noise.next_bits() ^ u64::from(byte);
        }
        noise
    }

    /// SplitMix64.
    #[inline]
    fn next_bits(&mut self) -> u64 {
        self.state = self.state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let bits = (self.state ^ (self.state >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        bits ^ (bits >> 31)
    }

    /// Uniform in −1..1, so its power is a third.
    #[inline]
    pub fn white(&mut self) -> f32 {
        (self.next_bits() >> 32) as i32 as f32 / 2_147_483_648.0
    }

    /// The gain that gives white noise the power in each hertz that it has at 48 kHz.
    pub fn density_gain(rate_hz: f32) -> f32 {
        (rate_hz / 48_000.0).sqrt()
    }
}
