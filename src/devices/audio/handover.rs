//! Passes an engine to a stream's callback and back, without a lock, and without freeing one there.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use rtrb::{Consumer, Producer, RingBuffer};

use super::callback::Callback;

/// Room for a broken engine and for the one that replaced it.
const ROOM: usize = 2;
/// How long a stream that hangs may keep its engine before a new one is built.
const PATIENCE: Duration = Duration::from_millis(200);

/// The supervisor's end.
pub struct Handover {
    to_stream: Producer<Box<Callback>>,
    from_stream: Consumer<Box<Callback>>,
    is_recalled: Arc<AtomicBool>,
}

/// The callback's end.
pub struct EngineSlot {
    engine: Option<Box<Callback>>,
    arriving: Consumer<Box<Callback>>,
    leaving: Producer<Box<Callback>>,
    is_recalled: Arc<AtomicBool>,
}

impl Handover {
    pub fn new() -> (Self, EngineSlot) {
        let ((to_stream, arriving), (leaving, from_stream)) = (RingBuffer::new(ROOM), RingBuffer::new(ROOM));
        let is_recalled = Arc::<AtomicBool>::default();
        let slot = EngineSlot { engine: None, arriving, leaving, is_recalled: is_recalled.clone() };
        (Self { to_stream, from_stream, is_recalled }, slot)
    }

    /// In place of any engine that the stream has.
    pub fn give(&mut self, engine: Box<Callback>) {
        while self.from_stream.pop().is_ok() {}
        _ = self.to_stream.push(engine);
    }

    /// Takes the engine back as it is, with its notes and tails, if it can play on at `rate`.
    pub fn recall(mut self, rate: u32) -> Option<Box<Callback>> {
        self.is_recalled.store(true, Relaxed);
        let asked = Instant::now();
        loop {
            let is_last_try = self.from_stream.is_abandoned() || asked.elapsed() > PATIENCE;
            let engine = std::iter::from_fn(|| self.from_stream.pop().ok()).find(|engine| engine.suits(rate));
            if engine.is_some() || is_last_try {
                return engine;
            }
            std::thread::sleep(Duration::from_millis(1));
        }
    }
}

impl EngineSlot {
    /// The engine that is to fill the next buffer.
    pub fn engine(&mut self) -> Option<&mut Callback> {
        while let Ok(next) = self.arriving.pop() {
            self.hand_back();
            self.engine = Some(next);
        }
        if self.is_recalled.load(Relaxed) {
            self.hand_back();
        }
        self.engine.as_deref_mut()
    }

    fn hand_back(&mut self) {
        // Were the queue full, leaking beats freeing on the audio thread.
        std::mem::forget(self.engine.take().map(|engine| self.leaving.push(engine)));
    }
}

impl Drop for EngineSlot {
    fn drop(&mut self) {
        self.engine();
        _ = self.engine.take().map(|engine| self.leaving.push(engine));
    }
}
