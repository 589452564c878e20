//! The physical brass.

use super::{Param, Scope, declare};

declare! {
    from super::voice::END, in Scope::Sound;
    GROWL = Param::new("brass.growl", "Growl", "Singing into the horn while playing, which roughens the note.");
}
