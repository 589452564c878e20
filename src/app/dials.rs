//! The frame's copy of the parameters.

use std::sync::Arc;

use bevy::prelude::*;
use uncoil_music::params::{self, Param, Params, SharedParams};

use super::{FrameStep, Parting};

pub(super) fn plugin(app: &mut App) {
    app.add_systems(Update, begin_frame.before(FrameStep::Input));
    app.add_systems(Last, publish);
    app.add_systems(Parting, publish);
}

/// Systems read and change these freely. Changes reach the audio node at the end of the frame, and changes from
/// pedals and OSC arrive at the start of the next.
#[derive(Resource, Deref, DerefMut)]
pub(crate) struct Dials {
    #[deref]
    params: Params,
    pub shared: Arc<SharedParams>,
    /// As they last agreed with `shared`.
    agreed: Params,
    /// As they were when the last frame began.
    earlier: Params,
    began: Params,
}

impl Dials {
    pub(super) fn new(shared: Arc<SharedParams>) -> Self {
        let params = shared.snapshot();
        Self { params, shared, agreed: params, earlier: params, began: params }
    }

    /// What has changed since the last frame began, whoever changed it.
    pub(crate) fn changes(&self) -> impl Iterator<Item = (&'static Param, f32)> {
        let changed = |param: &&Param| self.params.get(param) != self.earlier.get(param);
        params::all().filter(changed).map(|param| (param, self.params.get(param)))
    }
}

fn begin_frame(mut dials: ResMut<Dials>) {
    let newest = dials.shared.snapshot();
    (dials.earlier, dials.began) = (dials.began, newest);
    (dials.params, dials.agreed) = (newest, newest);
}

fn publish(mut dials: ResMut<Dials>) {
    dials.shared.apply_changes(&dials.agreed, &dials.params);
    dials.agreed = dials.params;
}
