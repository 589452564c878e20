//! The classic engine, the string, the recorder and the drums.

use super::{Param, Scope, declare};

declare! {
    from super::brass::END, in Scope::Sound;
    FOLLOW_INDEX = Param::new("classic.follow_index", "Follow measured brassiness", "The filter follows the measured brassiness index, in place of the Brassiness control.")
        .switch(false);
}
