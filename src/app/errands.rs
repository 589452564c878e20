//! Work that waits for a disk, a network or a person, done off the frame.

use std::sync::{Mutex, PoisonError, mpsc};

use bevy::prelude::*;

use super::FrameStep;

type Finish = Box<dyn FnOnce(&mut World) + Send>;

pub(super) fn plugin(app: &mut App) {
    let (done, finished) = mpsc::channel();
    app.insert_resource(Errands(done)).insert_resource(Finished(Mutex::new(finished)));
    app.add_systems(Update, finish_errands.in_set(FrameStep::Input));
}

#[derive(Resource, Clone)]
pub(crate) struct Errands(mpsc::Sender<Finish>);

#[derive(Resource)]
struct Finished(Mutex<mpsc::Receiver<Finish>>);

impl Errands {
    /// Runs `work` on a thread of its own, and gives its result to `finish` at the start of a later frame.
    pub(crate) fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
        finish: impl FnOnce(&mut World, T) + Send + 'static,
    ) {
        let done = self.0.clone();
        let errand = move || {
            let result = work();
            // Nobody is listening only when the app has quit.
            let _ = done.send(Box::new(move |world| finish(world, result)));
        };
        if let Err(error) = std::thread::Builder::new().name("errand".into()).spawn(errand) {
            error!("could not start a thread: {error}");
        }
    }
}

fn finish_errands(world: &mut World) {
    let finished: Vec<Finish> =
        world.resource::<Finished>().0.lock().unwrap_or_else(PoisonError::into_inner).try_iter().collect();
    finished.into_iter().for_each(|finish| finish(world));
}
