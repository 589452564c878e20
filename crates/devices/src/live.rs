//! The instrument as it plays: the audio node, and the two threads that serve it.
//!
//! The node makes the sound. The keeper does what the node may not: it builds rooms, frees what is spent, analyses
//! the sound and writes takes. The sender passes gestures on as MIDI and OSC. None of them waits for a drawn frame.

mod backing;
mod clip;
mod keeper;
mod listener;
mod messages;
mod mixing;
mod monitor;
mod node;
mod part;
mod playing;
mod sender;
mod taping;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};
use std::sync::{Arc, Mutex, mpsc};
use std::thread::JoinHandle;

use uncoil_music::embouchure::Pairs;
use uncoil_music::files::FileError;
use uncoil_music::params::SharedParams;
use uncoil_music::take::Take;
use uncoil_sound::gate::SpeakerFeed;
use uncoil_sound::spectrum::Column;

pub use backing::{Backing, Overrides, Progress, Transport};
pub use clip::{Clip, ClipId, ClipProgress, ClipSource};
pub use listener::gate_settings;
pub use messages::{Moment, Tick};
pub use taping::Tape;

use crate::audio::{DeviceChoice, Microphone, Output};
use crate::gallery::Broadcast;
use crate::midi::{self, MidiOut};
use crate::osc::OscOut;
use crate::{Router, Senses, lock, spawn};
use clip::ClipOrder;
use keeper::{Keeper, Request};
use node::Node;
use sender::Sender;

/// What the instrument is connected to when it starts.
pub struct LiveSetup {
    pub params: Arc<SharedParams>,
    pub router: Router,
    pub senses: Arc<Senses>,
    pub pairs: Pairs,
    pub output: DeviceChoice,
    pub microphone: DeviceChoice,
    /// Seeds the noise in the sound.
    pub seed: u64,
    /// Records from the very first sample.
    pub record: Option<Tape>,
}

/// Something that happened on another thread, for the screen to say.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum News {
    Saved(PathBuf),
    NothingToKeep,
    /// The player's own impulse response is now the room, or with `None` the synthetic one is.
    RoomChanged(Option<PathBuf>),
    Fault(FileError),
}

/// What the threads leave for whoever holds the [`Live`].
#[derive(Default)]
struct Board {
    columns: Mutex<VecDeque<Column>>,
    news: Mutex<Vec<News>>,
    recording: AtomicBool,
    monitoring: AtomicBool,
    capturing: AtomicBool,
    /// The microphone's rate, and its sound while that is being captured.
    captured: Mutex<Option<(u32, rtrb::Consumer<f32>)>>,
    stopping: AtomicBool,
    /// 0 until there is an output, or a clock in its place.
    rate_hz: AtomicU32,
    brassiness_bits: AtomicU32,
    midi_out: Mutex<Option<MidiOut>>,
    osc_out: Mutex<Option<OscOut>>,
}

impl Board {
    fn tell(&self, news: News) {
        lock(&self.news).push(news);
    }
}

/// Call [`Live::stop`], or drop it, to end its notes and finish its recording.
pub struct Live {
    output: Option<Output>,
    microphone: Microphone,
    board: Arc<Board>,
    requests: mpsc::Sender<Request>,
    moments: Mutex<triple_buffer::Output<Moment>>,
    ticks: Mutex<rtrb::Consumer<Tick>>,
    last_clip: Mutex<Option<ClipId>>,
    threads: Vec<JoinHandle<()>>,
}

impl Live {
    /// Returns at once. It fails only if the recording cannot be made: a missing device is no fault.
    pub fn start(setup: LiveSetup) -> Result<Self, FileError> {
        let board = Arc::<Board>::default();
        *lock(&board.midi_out) = Some(MidiOut::start(None, Arc::clone(&setup.params)));
        let speakers = SpeakerFeed::default();
        let (requests, requested) = mpsc::channel();
        let (node, ends) = Node::new(&setup, speakers.clone());
        let keeper = Keeper::new(&setup, node.sound(), ends.keeper, Arc::clone(&board))?;
        let sender = Sender::new(&setup, ends.played, Arc::clone(&board));
        let threads = [spawn("keeper", move || keeper.run(&requested)), spawn("sender", move || sender.run())];
        let listeners = listener::maker(&setup, speakers, requests.clone(), Arc::clone(&board));
        Ok(Self {
            output: Some(Output::start(setup.output, playing::maker(node, Arc::clone(&board)))),
            microphone: Microphone::start(setup.microphone, listeners),
            board,
            requests,
            moments: Mutex::new(ends.moments),
            ticks: Mutex::new(ends.ticks),
            last_clip: Mutex::default(),
            threads: threads.into_iter().flatten().collect(),
        })
    }

    /// `None` once stopped.
    pub fn output(&self) -> Option<&Output> {
        self.output.as_ref()
    }

    pub fn microphone(&self) -> &Microphone {
        &self.microphone
    }

    /// What the node last played.
    pub fn moment(&self) -> Moment {
        *lock(&self.moments).read()
    }

    /// The spectrum's columns since the last call, oldest first.
    pub fn take_columns(&self) -> Vec<Column> {
        lock(&self.board.columns).drain(..).collect()
    }

    /// Every tick of the player's own since the last call. If that was over eight seconds ago, the newer ones are lost.
    pub fn take_ticks(&self) -> Vec<Tick> {
        let mut ticks = lock(&self.ticks);
        std::iter::from_fn(|| ticks.pop().ok()).collect()
    }

    pub fn take_news(&self) -> Vec<News> {
        std::mem::take(&mut lock(&self.board.news))
    }

    pub fn set_pairs(&self, pairs: Pairs) {
        self.ask(Request::Pairs(Box::new(pairs)));
    }

    /// Plays in the room of an impulse response, or with `None` in the synthetic one. A bad file leaves the old room.
    pub fn set_room_file(&self, path: Option<PathBuf>) {
        self.ask(Request::RoomFile(path));
    }

    /// Sends the microphone through the effects to the speakers.
    pub fn set_monitoring(&self, on: bool) {
        self.board.monitoring.store(on, Ordering::Relaxed);
    }

    pub fn is_monitoring(&self) -> bool {
        self.board.monitoring.load(Ordering::Relaxed)
    }

    /// Keeps the microphone's sound for [`Live::take_captured`]. Nothing from before this call is kept.
    pub fn set_capturing(&self, on: bool) {
        self.take_captured();
        self.board.capturing.store(on, Ordering::Relaxed);
    }

    pub fn is_capturing(&self) -> bool {
        self.board.capturing.load(Ordering::Relaxed)
    }

    /// The rate, and the samples since the last call, of which ten seconds can wait. `None` before any microphone opens.
    pub fn take_captured(&self) -> Option<(u32, Vec<f32>)> {
        let mut captured = lock(&self.board.captured);
        let (rate_hz, samples) = captured.as_mut()?;
        Some((*rate_hz, samples.read_chunk(samples.slots()).ok()?.into_iter().collect()))
    }

    /// Starts a recording, or with `None` finishes it.
    pub fn record(&self, tape: Option<Tape>) {
        self.board.recording.store(tape.is_some(), Ordering::Relaxed);
        self.ask(Request::Record(tape));
    }

    pub fn is_recording(&self) -> bool {
        self.board.recording.load(Ordering::Relaxed)
    }

    /// Saves the last five minutes.
    pub fn keep_last(&self, tape: Tape) {
        self.ask(Request::KeepLast(tape));
    }

    /// Asks for the last five minutes as they stand now. The answer comes within a few milliseconds.
    pub fn recall(&self) -> mpsc::Receiver<Take> {
        let (asker, answer) = mpsc::channel();
        self.ask(Request::Recall(asker));
        answer
    }

    /// Empties the last five minutes.
    pub fn forget(&self) {
        self.ask(Request::Forget);
    }

    pub fn broadcast(&self, broadcast: Option<Broadcast>) {
        self.ask(Request::Broadcast(broadcast.map(Box::new)));
    }

    /// Plays a take or another player on a voice of its own, so that the player can join in. `None` stops it.
    pub fn play(&self, backing: Option<Backing>) {
        self.ask(Request::Play(backing.map(Box::new)));
    }

    pub fn transport(&self, change: Transport) {
        self.ask(Request::Transport(change));
    }

    /// Plays a clip in place of any other, apart from the effects and the takes. [`Moment::clip`] follows it.
    pub fn play_clip(&self, clip: Clip) -> ClipId {
        let id = *lock(&self.last_clip).insert(clip.id);
        self.ask(Request::PlayClip(Box::new(clip)));
        id
    }

    pub fn stop_clip(&self) {
        *lock(&self.last_clip) = None;
        self.ask(Request::Clip(ClipOrder::Play(None)));
    }

    /// The clip that was last asked for, unless it has been stopped.
    pub fn last_clip(&self) -> Option<ClipId> {
        *lock(&self.last_clip)
    }

    pub fn pause_clip(&self, paused: bool) {
        self.ask(Request::Clip(ClipOrder::Pause(paused)));
    }

    /// The clip waits on reaching this position, until it is given a later one, or `None`.
    pub fn hold_clip_at(&self, position_s: Option<f64>) {
        self.ask(Request::Clip(ClipOrder::HoldAt(position_s)));
    }

    pub fn choose_midi_out(&self, port: Option<String>) {
        lock(&self.board.midi_out).iter().for_each(|midi_out| midi_out.choose(port.clone()));
    }

    pub fn midi_out_status(&self) -> midi::Status {
        lock(&self.board.midi_out).as_ref().map_or(midi::Status::Off, MidiOut::status)
    }

    pub fn set_osc_out(&self, osc_out: Option<OscOut>) {
        *lock(&self.board.osc_out) = osc_out;
    }

    /// Fades the sound, ends every note and finishes the recording. [`Live::take_news`] then says how that went.
    pub fn stop(&mut self) {
        self.output = None;
        self.board.stopping.store(true, Ordering::Release);
        for thread in self.threads.drain(..) {
            if thread.join().is_err() {
                log::error!("a thread that serves the audio node stopped early");
            }
        }
    }

    fn ask(&self, request: Request) {
        // The keeper is gone only after `stop`, when there is nothing left to change.
        let _ = self.requests.send(request);
    }
}

impl Drop for Live {
    fn drop(&mut self) {
        self.stop();
    }
}
