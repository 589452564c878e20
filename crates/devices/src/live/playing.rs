//! The audio node as a kira sound.

use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex};

use kira::Frame;
use kira::info::Info;
use kira::sound::Sound;

use super::Board;
use super::node::Node;
use crate::lock;

/// Makes a sound of the one node for each rate that the output takes.
pub(super) fn maker(node: Node, board: Arc<Board>) -> impl FnMut(u32) -> Box<dyn Sound> + Send {
    let berth = Arc::new(Mutex::new(Some(Box::new(node))));
    move |rate_hz| {
        let mut node = lock(&berth).take();
        node.iter_mut().for_each(|node| node.retune(rate_hz));
        board.rate_hz.store(rate_hz, Ordering::Release);
        Box::new(Playing { node, berth: Arc::clone(&berth) })
    }
}

/// The node, lent to kira. It goes back to its berth when the output drops it, which is off the audio thread.
struct Playing {
    node: Option<Box<Node>>,
    berth: Arc<Mutex<Option<Box<Node>>>>,
}

impl Sound for Playing {
    fn process(&mut self, out: &mut [Frame], _: f64, _: &Info) {
        if let Some(node) = &mut self.node {
            node.fill(out);
        }
    }

    fn finished(&self) -> bool {
        false
    }
}

impl Drop for Playing {
    fn drop(&mut self) {
        if let Some(node) = self.node.take() {
            *lock(&self.berth) = Some(node);
        }
    }
}
