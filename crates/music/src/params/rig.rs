//! This machine's loudness and connections.

use super::{Param, Scope, Unit, declare};

declare! {
    from super::player::END, in Scope::Rig;
    VOLUME = Param::new("output.volume", "Volume", "The level of everything that Uncoil plays.")
        .linear(-60.0, 0.0, 0.0, Unit::Decibels);
}
