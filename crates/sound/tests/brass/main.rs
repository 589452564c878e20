//! The physical brass, as a listener would measure it.

mod bench;
mod phrases;
mod safety;
mod steady;

use uncoil_music::Instrument;

/// One of each design.
const FAMILIES: [Instrument; 5] =
    [Instrument::Tuba, Instrument::Euphonium, Instrument::Trombone, Instrument::Horn, Instrument::Trumpet];
