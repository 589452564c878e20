//! The voice that is made in the lab.

use super::{Param, Scope, declare};

declare! {
    from super::effects::END, in Scope::Sound;
    SOUND = Param::new("lab.sound", "Lab sound", "The partials that the lab engine plays. Make them in the lab.")
        .timbre();
}
