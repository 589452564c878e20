//! The thread that does for the audio node whatever allocates, frees or waits.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::atomic::Ordering;
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::Duration;

use uncoil_music::embouchure::Pairs;
use uncoil_music::files::FileError;
use uncoil_music::params::{Params, SharedParams};
use uncoil_music::take::{Event, Take};
use uncoil_sound::spectrum::{Analyser, COLUMNS_PER_S};
use uncoil_sound::{Room, RoomShape};

use super::backing::{Backing, Cast, Transport};
use super::clip::{Clip, ClipOrder};
use super::messages::{KeeperEnds, Order, Report};
use super::monitor::Monitor;
use super::part::{BuiltRoom, Whose};
use super::taping::{Tape, Taping};
use super::{Board, LiveSetup, News};
use crate::gallery::Broadcast;
use crate::lock;

/// Half a column of the spectrogram.
const ROUND: Duration = Duration::from_millis(8);
/// With nobody drawing, only the newest ten seconds of columns are kept.
const MAX_COLUMNS: usize = 10 * COLUMNS_PER_S as usize;

pub(super) enum Request {
    Pairs(Box<Pairs>),
    RoomFile(Option<PathBuf>),
    Monitor(Box<Monitor>),
    Play(Option<Box<Backing>>),
    Transport(Transport),
    PlayClip(Box<Clip>),
    Clip(ClipOrder),
    Record(Option<Tape>),
    KeepLast(Tape),
    Recall(mpsc::Sender<Take>),
    Forget,
    Broadcast(Option<Box<Broadcast>>),
}

pub(super) struct Keeper {
    ends: KeeperEnds,
    board: Arc<Board>,
    params: Arc<SharedParams>,
    /// Orders that the node has had no room for.
    unsent: VecDeque<Order>,
    taping: Taping,
    rate_hz: u32,
    analyser: Option<Analyser>,
    pitch_hz: Option<f32>,
    reference_centroid_hz: f32,
    room_file: Option<PathBuf>,
}

impl Keeper {
    pub(super) fn new(
        setup: &LiveSetup,
        sound: &Params,
        ends: KeeperEnds,
        board: Arc<Board>,
    ) -> Result<Self, FileError> {
        let mut taping = Taping::new(sound, setup.seed);
        if let Some(tape) = &setup.record {
            taping.start_recording(tape)?;
            board.recording.store(true, Ordering::Relaxed);
        }
        Ok(Self {
            ends,
            board,
            params: Arc::clone(&setup.params),
            unsent: VecDeque::new(),
            taping,
            rate_hz: 0,
            analyser: None,
            pitch_hz: None,
            reference_centroid_hz: 1.0,
            room_file: None,
        })
    }

    pub(super) fn run(mut self, requests: &mpsc::Receiver<Request>) {
        loop {
            let stopping = self.board.stopping.load(Ordering::Acquire);
            self.round(requests);
            if stopping {
                return self.finish_recording();
            }
            thread::sleep(ROUND);
        }
    }

    pub(super) fn round(&mut self, requests: &mpsc::Receiver<Request>) {
        // Rooms and synths are built for a rate, so nothing is done until there is one.
        match self.board.rate_hz.load(Ordering::Acquire) {
            0 => return,
            rate_hz if rate_hz != self.rate_hz => self.retune(rate_hz),
            _ => {}
        }
        self.read_reports();
        self.analyse();
        requests.try_iter().for_each(|request| self.serve(request));
        while !self.ends.orders.is_full()
            && let Some(order) = self.unsent.pop_front()
        {
            let _ = self.ends.orders.push(order);
        }
        if let Err(fault) = self.taping.flush() {
            self.board.tell(News::Fault(fault));
            self.finish_recording();
        }
    }

    fn retune(&mut self, rate_hz: u32) {
        (self.rate_hz, self.analyser) = (rate_hz, Some(Analyser::new(rate_hz)));
        if let Some(path) = self.room_file.take() {
            self.load_room(path);
        }
    }

    fn read_reports(&mut self) {
        while let Ok(report) = self.ends.reports.pop() {
            match report {
                Report::Event(timed) => {
                    // Esc must stop a howl of feedback too.
                    self.board.monitoring.fetch_and(timed.event != Event::Silence, Ordering::Relaxed);
                    self.taping.record(timed);
                }
                Report::Reached { tick, pitch_hz, reference_centroid_hz } => {
                    self.taping.reach(tick);
                    (self.pitch_hz, self.reference_centroid_hz) = (pitch_hz, reference_centroid_hz);
                }
                Report::RoomWanted(Whose::Own, _) if self.room_file.is_some() => {}
                Report::RoomWanted(whose, shape) => self.build_room(whose, shape),
                Report::Spent(_) => {}
            }
        }
    }

    fn analyse(&mut self) {
        let (Some(analyser), Ok(heard)) = (&mut self.analyser, self.ends.samples.read_chunk(self.ends.samples.slots()))
        else {
            return;
        };
        for samples in <[&[f32]; 2]>::from(heard.as_slices()) {
            analyser.push(samples, self.pitch_hz, self.reference_centroid_hz, |column| {
                self.board.brassiness_bits.store(column.brassiness.to_bits(), Ordering::Relaxed);
                let mut columns = lock(&self.board.columns);
                if columns.len() == MAX_COLUMNS {
                    columns.pop_front();
                }
                columns.push_back(column.clone());
            });
        }
        heard.commit_all();
    }

    fn serve(&mut self, request: Request) {
        match request {
            Request::Pairs(pairs) => self.unsent.push_back(Order::Pairs(pairs)),
            Request::Monitor(monitor) => self.unsent.push_back(Order::Monitor(monitor)),
            Request::Transport(change) => self.unsent.push_back(Order::Transport(change)),
            Request::Play(backing) => {
                let cast = backing.map(|backing| Box::new(Cast::new(*backing, self.rate_hz)));
                self.unsent.push_back(Order::Play(cast));
            }
            Request::PlayClip(clip) => {
                let board = Arc::clone(&self.board);
                let reel = clip.spool(self.rate_hz, move |fault| board.tell(News::Fault(fault)));
                self.unsent.push_back(Order::Clip(ClipOrder::Play(Some(reel))));
            }
            Request::Clip(order) => self.unsent.push_back(Order::Clip(order)),
            Request::RoomFile(Some(path)) => self.load_room(path),
            Request::RoomFile(None) => {
                self.room_file = None;
                self.build_room(Whose::Own, RoomShape::of(&self.params.snapshot()));
                self.board.tell(News::RoomChanged(None));
            }
            Request::Record(tape) => {
                self.finish_recording();
                match tape.map(|tape| self.taping.start_recording(&tape)) {
                    Some(Ok(())) => self.board.recording.store(true, Ordering::Relaxed),
                    Some(Err(fault)) => self.board.tell(News::Fault(fault)),
                    None => {}
                }
            }
            Request::KeepLast(tape) => self.board.tell(self.taping.keep_last(tape)),
            Request::Recall(asker) => drop(asker.send(self.taping.recall())),
            Request::Forget => self.taping.forget(),
            Request::Broadcast(broadcast) => self.taping.set_broadcast(broadcast.map(|broadcast| *broadcast)),
        }
    }

    fn build_room(&mut self, whose: Whose, shape: RoomShape) {
        let room = Box::new(Room::synthetic(self.rate_hz, shape));
        self.unsent.push_back(Order::Room(whose, BuiltRoom { room, rate_hz: self.rate_hz, shape: Some(shape) }));
    }

    fn load_room(&mut self, path: PathBuf) {
        match Room::from_file(&path, self.rate_hz) {
            Ok(room) => {
                let built = BuiltRoom { room: Box::new(room), rate_hz: self.rate_hz, shape: None };
                self.unsent.push_back(Order::Room(Whose::Own, built));
                self.room_file = Some(path);
                self.board.tell(News::RoomChanged(self.room_file.clone()));
            }
            Err(fault) => self.board.tell(News::Fault(fault)),
        }
    }

    pub(super) fn finish_recording(&mut self) {
        self.board.recording.store(false, Ordering::Relaxed);
        if let Some(news) = self.taping.finish_recording() {
            self.board.tell(news);
        }
    }
}
