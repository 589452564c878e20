//! Hands freed memory back to the system between visits. glibc would keep each thread's high-water mark for ever.

use std::time::Duration;

use bevy::prelude::*;
use bevy::time::common_conditions::on_real_timer;

use super::host::Host;
use super::visit::Phase;
use crate::app::{Errands, FrameStep};

pub(super) fn plugin(app: &mut App) {
    app.add_systems(Update, trim.run_if(on_real_timer(Duration::from_secs(5))).in_set(FrameStep::Keep));
}

fn trim(host: Res<Host>, errands: Res<Errands>) {
    if host.visit.phase == Phase::Inviting {
        // SAFETY: it takes only a number, and any thread may call it.
        errands.run(|| unsafe { libc::malloc_trim(0) }, |_, _| {});
    }
}
