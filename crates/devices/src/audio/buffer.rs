//! Chooses the buffer size: the smallest that this machine keeps up with.

/// The sizes to ask for, in frames. After the last, the system chooses.
const SIZES_FRAMES: [u32; 6] = [64, 128, 256, 512, 1024, 2048];
/// Seconds without an underrun before a smaller buffer is tried. It doubles at each try, up to the limit.
const FIRST_PATIENCE_S: u32 = 15;
const LONGEST_PATIENCE_S: u32 = 960;

#[derive(Debug)]
pub(super) struct BufferLadder {
    rung: usize,
    /// No rung below this one is wanted, or the device refuses it.
    lowest_rung: usize,
    /// Underruns in each of the last seconds, newest first.
    underruns: [u64; 10],
    clean_s: u32,
    patience_s: u32,
}

impl BufferLadder {
    pub fn new(smallest_frames: u32) -> Self {
        let rung = SIZES_FRAMES.partition_point(|&frames| frames < smallest_frames);
        Self { rung, lowest_rung: rung, underruns: [0; 10], clean_s: 0, patience_s: FIRST_PATIENCE_S }
    }

    pub fn size(&self) -> cpal::BufferSize {
        (SIZES_FRAMES.get(self.rung)).map_or(cpal::BufferSize::Default, |&frames| cpal::BufferSize::Fixed(frames))
    }

    /// The device refused this size. Says whether there is another to try.
    pub fn refused(&mut self) -> bool {
        let another = self.rung < SIZES_FRAMES.len();
        self.rung += usize::from(another);
        self.lowest_rung = self.rung;
        another
    }

    /// Takes one second's underruns, and says whether to reopen at a new size.
    /// Reopening leaves a gap, so the buffer shrinks only while nothing sounds.
    pub fn second_passed(&mut self, underruns: u64, quiet: bool) -> bool {
        self.underruns.rotate_right(1);
        self.underruns[0] = underruns;
        self.clean_s = if underruns == 0 { self.clean_s.saturating_add(1) } else { 0 };
        let crackling = self.underruns[..3].iter().all(|&count| count >= 5);
        let ticking = self.underruns.iter().filter(|&&count| count > 0).count() >= 8;
        if (crackling || ticking) && self.rung + 1 < SIZES_FRAMES.len() {
            self.rung += 1;
        } else if quiet && self.clean_s >= self.patience_s && self.rung > self.lowest_rung {
            self.rung -= 1;
            self.patience_s = (self.patience_s * 2).min(LONGEST_PATIENCE_S);
        } else {
            return false;
        }
        (self.underruns, self.clean_s) = Default::default();
        true
    }
}

#[cfg(test)]
mod tests {
    use cpal::BufferSize::{self, Fixed};

    use super::*;

    fn after(ladder: &mut BufferLadder, underruns: &[u64], quiet: bool) -> BufferSize {
        for &count in underruns {
            ladder.second_passed(count, quiet);
        }
        ladder.size()
    }

    #[test]
    fn a_hiccup_keeps_the_small_buffer() {
        let hiccups = [0, 40, 12, 0, 0, 1, 0, 0, 3, 0, 0, 0, 9, 0];
        assert_eq!(after(&mut BufferLadder::new(128), &hiccups, true), Fixed(128));
    }

    #[test]
    fn lasting_underruns_grow_the_buffer_until_a_calm_rest() {
        let ladder = &mut BufferLadder::new(128);
        assert_eq!(after(ladder, &[9, 9, 9], false), Fixed(256));
        assert_eq!(after(ladder, &[1; 8], false), Fixed(512));
        assert_eq!(after(ladder, &[0; 100], false), Fixed(512), "not during a note");
        assert_eq!(after(ladder, &[0; 100], true), Fixed(128));
    }

    #[test]
    fn a_refused_size_is_not_asked_for_again() {
        let ladder = &mut BufferLadder::new(128);
        assert!(ladder.refused());
        assert_eq!(after(ladder, &[0; 100], true), Fixed(256));
        while ladder.refused() {}
        assert_eq!(ladder.size(), BufferSize::Default);
    }
}
