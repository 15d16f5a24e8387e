//! The way to the audio thread from every other thread.
//!
//! It also remembers the sound and how it is being played, so that a new engine can take over when
//! the device changes.

mod edits;
mod scenes;
mod transport;

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, mpsc};
use std::time::Instant;

use rtrb::{Consumer, Producer, PushError, RingBuffer};

pub use self::edits::{Edit, Slider};
use self::scenes::LoadedScenes;
pub use self::scenes::{Entered, Ticket};
use self::transport::Entries;
pub use self::transport::Situation;
use super::callback::{Callback, Command, Queues};

use super::meters::{Meters, Readings};

use crate::devices::lock;
use crate::dsp::Frame;
use crate::engine::transport::ClockMessage;
use crate::engine::{Arrangement, Backing, Chase, Engine, Event, Player, Port, Scene, Sound, Status, Tuning};
use crate::patch::{Master, MasterSetting};

const COMMANDS: usize = 2048;
/// How long the disk may stall before a recording has a gap.
const TAPE_SECONDS: usize = 8;

/// One engine's output on its way to the recorder.
pub struct RecordQueue {
    pub rate: u32,
    pub frames: Consumer<Frame>,
}

#[derive(Clone)]
pub struct Link {
    /// Senders lock this among themselves. The audio thread never does.
    sending: Arc<Mutex<Sending>>,
    receiving: Arc<Mutex<Option<Receiving>>>,
    pub(super) meters: Arc<Meters>,
}

struct Sending {
    engine: Option<(u32, Producer<(Instant, Command)>)>,
    /// What did not fit in the queue waits here, in order, so no note-off is ever lost.
    backlog: VecDeque<(Instant, Command)>,
    /// What is playing, and the zone that edits go to.
    arrangement: Arrangement,
    focus: usize,
    set_list: LoadedScenes,
    /// The choice that was made last, and the one that is playing. They differ while a sound loads.
    latest: Ticket,
    playing: Ticket,
    /// The MIDI inputs, by name.
    inputs: Vec<(Port, String)>,
    master: Master,
    tuning: Tuning,
    chase: Chase,
    /// What `--play` names.
    file: Option<Backing>,
    /// How many engines there have been, and whether the next may take up a running song.
    engines: u64,
    may_resume: bool,
    entries: Entries,
    recorder: Option<mpsc::Sender<RecordQueue>>,
}

struct Receiving {
    retired: Consumer<Command>,
    scope: Consumer<Frame>,
    status: Consumer<Status>,
    clock: Consumer<(Instant, ClockMessage)>,
}

impl Sending {
    fn rate(&self) -> Option<u32> {
        self.engine.as_ref().map(|(rate, _)| *rate)
    }

    fn sound(&mut self) -> &mut Sound {
        let last = self.arrangement.zones.len() - 1;
        &mut self.arrangement.zones[self.focus.min(last)].sound
    }

    fn send(&mut self, time: Instant, command: Command) {
        // The first engine starts from what is remembered, so only events need to wait for it.
        if self.engine.is_some() || matches!(command, Command::Event(_)) {
            self.backlog.push_back((time, command));
            self.flush();
        }
    }

    fn flush(&mut self) {
        let Some((_, queue)) = &mut self.engine else { return };
        while let Some(next) = self.backlog.pop_front() {
            if let Err(PushError::Full(next)) = queue.push(next) {
                return self.backlog.push_front(next);
            }
        }
    }
}

impl Link {
    pub fn new(sound: &Sound, tuning: &Tuning, file: Option<Backing>) -> Self {
        let meters = Arc::new(Meters::default());
        meters.note_file_seconds(file.as_ref().map(|_| 0.0));
        let sending = Sending {
            engine: None,
            backlog: VecDeque::new(),
            arrangement: sound.into(),
            focus: 0,
            set_list: LoadedScenes::default(),
            latest: Ticket::default(),
            playing: Ticket::default(),
            inputs: Vec::new(),
            master: Master::default(),
            tuning: *tuning,
            chase: Chase::default(),
            file,
            engines: 0,
            may_resume: true,
            entries: Entries::default(),
            recorder: None,
        };
        Self { sending: Arc::new(Mutex::new(sending)), receiving: Arc::default(), meters }
    }

    pub fn play(&self, time: Instant, event: Event) {
        let mut sending = lock(&self.sending);
        sending.chase.follow(event);
        sending.send(time, Command::Event(event));
    }

    pub fn set_master(&self, setting: MasterSetting, value: f32) {
        let mut sending = lock(&self.sending);
        sending.master[setting] = value;
        let master = sending.master;
        sending.send(Instant::now(), Command::Master(master));
    }

    pub fn tune(&self, tuning: &Tuning) {
        let mut sending = lock(&self.sending);
        sending.tuning = *tuning;
        sending.send(Instant::now(), Command::Tune(Box::new(*tuning)));
    }

    /// Starts or stops sending the output to a recorder.
    pub(super) fn record(&self, recorder: Option<mpsc::Sender<RecordQueue>>) {
        let rate = lock(&self.sending).rate();
        let tape = rate.zip(recorder.as_ref()).map(|(rate, recorder)| new_tape(rate, recorder));
        let mut sending = lock(&self.sending);
        sending.recorder = recorder;
        sending.send(Instant::now(), Command::Record(tape));
    }

    /// Builds a new engine with the present sound, and turns all sending to it.
    pub(super) fn attach(&self, rate: u32) -> Box<Callback> {
        let (commands_in, commands) = RingBuffer::new(COMMANDS);
        let (retired, retired_out) = RingBuffer::new(2 * COMMANDS);
        let (scope, scope_out) = RingBuffer::new(rate as usize / 4);
        let (status, status_out) = RingBuffer::new(64);
        let (clock, clock_out) = RingBuffer::new(256);
        *lock(&self.receiving) =
            Some(Receiving { retired: retired_out, scope: scope_out, status: status_out, clock: clock_out });

        let mut sending = lock(&self.sending);
        let mut engine = Engine::from_scene(Scene::new(&sending.arrangement, &sending.inputs, rate), rate);
        sending.set_list.forget_built();
        engine.focus(sending.focus);
        engine.set_master(sending.master);
        engine.set_tuning(&sending.tuning);
        let playing = sending.file.as_ref().zip(self.readings().file_seconds);
        let player = playing.map(|(Backing { score, sound }, seconds)| {
            engine.set_file_scene(Port::FILE, sound.as_ref().map(|sound| Scene::new(&sound.into(), &[], rate)));
            Player::new(score.clone(), rate, seconds)
        });
        sending.engines += 1;
        sending.entries.cancel();
        if sending.engine.replace((rate, commands_in)).is_some() {
            sending.backlog.clear();
            engine.catch_up_with(&sending.chase);
        }
        let tape = sending.recorder.as_ref().map(|recorder| new_tape(rate, recorder));
        sending.follow_programs();
        let queues = Queues { commands, retired, scope, status, clock };
        Box::new(Callback::new(engine, player, tape, queues, self.meters.clone()))
    }

    /// Keeps the held notes and the playing file from the next engine, in case they are what broke the last.
    pub(super) fn forget_playing(&self) {
        let mut sending = lock(&self.sending);
        sending.chase.follow(Event::Silence);
        sending.may_resume = false;
        self.meters.note_file_seconds(None);
    }

    /// Frees what the audio thread is done with, sends on any backlog, and builds scenes ahead.
    pub(super) fn tidy(&self) {
        let take = || lock(&self.receiving).as_mut()?.retired.pop().ok();
        while take().is_some() {}
        lock(&self.sending).flush();
        self.build_ahead();
    }

    /// Appends the sound since the last call to `frames`, and returns the latest status if new.
    pub fn listen(&self, frames: &mut Vec<Frame>) -> Option<Status> {
        let mut receiving = lock(&self.receiving);
        let Receiving { scope, status, .. } = receiving.as_mut()?;
        frames.extend(scope.read_chunk(scope.slots()).into_iter().flatten());
        std::iter::from_fn(|| status.pop().ok()).last()
    }

    /// The next message of a MIDI clock and when it is due, once that is known.
    pub fn take_clock_message(&self) -> Option<(Instant, ClockMessage)> {
        lock(&self.receiving).as_mut()?.clock.pop().ok()
    }

    /// See `Meters::usual_worst`.
    pub fn usual_worst(&self) -> usize {
        self.meters.usual_worst()
    }

    pub fn readings(&self) -> Readings {
        self.meters.read()
    }
}

fn new_tape(rate: u32, recorder: &mpsc::Sender<RecordQueue>) -> Producer<Frame> {
    let (mut producer, mut frames) = RingBuffer::new(TAPE_SECONDS * rate as usize);
    // Going round once maps the memory now, and not on the audio thread.
    while producer.push([0.0; 2]).is_ok() {}
    while frames.pop().is_ok() {}
    _ = recorder.send(RecordQueue { rate, frames });
    producer
}
