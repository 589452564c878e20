//! The picture.

use super::{Param, Scope, Unit, declare};

declare! {
    from super::rig::END, in Scope::Stage;
    ZOOM = Param::new("picture.zoom", "Zoom", "How closely the picture closes in on the mouth.")
        .logarithmic(0.5, 6.0, 1.5, Unit::Times);
}
