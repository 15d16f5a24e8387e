//! A stream that is filled on the graph's own thread, once in each of its cycles.

use std::ffi::{c_char, c_int};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use cpal::traits::StreamTrait;
use cpal::{Data, Error, ErrorKind, OutputCallbackInfo, OutputStreamTimestamp, SampleFormat, StreamInstant};

use super::format::{Position, float_format};
use super::graph::Sink;
use super::library::*;
use super::server::Server;
use crate::devices::lock;

const DIRECTION_OUT: c_int = 1;
const ANY_TARGET: u32 = u32::MAX;
const AUTOCONNECT: c_int = 1;
const MAP_BUFFERS: c_int = 4;
const PROCESS_IN_REAL_TIME: c_int = 16;
/// States up to this one mean that the stream has failed or is cut off.
const UNCONNECTED: c_int = 0;

type DataCallback = Box<dyn FnMut(&mut Data, &OutputCallbackInfo) + Send>;
type ErrorCallback = Box<dyn FnMut(Error) + Send>;

pub struct Request {
    /// `None` follows the desktop's default.
    pub sink: Option<Sink>,
    /// All the sink's channels, of which the stream plays on the first.
    pub layout: Vec<Position>,
    pub channels: usize,
    pub rate: u32,
    pub buffer: u32,
}

/// Plays until it is dropped.
pub struct Playback {
    stream: Handle,
    shared: *mut Shared,
    server: Arc<Server>,
    buffer: u32,
    started: Instant,
}

// SAFETY: the pointers are used only by `drop`, with the loop locked.
unsafe impl Send for Playback {}
unsafe impl Sync for Playback {}

/// Only the graph's thread touches the player.
struct Shared {
    hook: Hook,
    on_error: Arc<Mutex<ErrorCallback>>,
    player: Player,
}

struct Player {
    functions: &'static Functions,
    stream: Handle,
    on_data: DataCallback,
    channels: usize,
    rate: u32,
    started: Instant,
    /// Where the graph's clock stood at the last cycle, and how many frames that cycle had.
    last_cycle: Option<(f64, usize)>,
}

impl Playback {
    pub fn start(
        server: &Arc<Server>,
        request: Request,
        on_data: DataCallback,
        on_error: ErrorCallback,
    ) -> Result<Self, Error> {
        let (functions, Request { sink, layout, channels, rate, buffer }) = (server.functions, request);
        let mut properties = vec![
            (c"media.type", "Audio".into()),
            (c"media.category", "Playback".into()),
            (c"media.role", "Production".into()),
            (c"node.name", "keywave".into()),
            (c"node.latency", format!("{buffer}/{rate}")),
            (c"node.rate", format!("1/{rate}")),
            // A remix would put the click on the audience's channels, or the keys on the drummer's.
            (c"stream.dont-remix", "true".into()),
        ];
        // The session manager would move the stream to another sink without a word, and leave it there.
        properties.extend(sink.iter().flat_map(|sink| {
            [(c"target.object", &*sink.name), (c"node.dont-reconnect", "true"), (c"node.dont-fallback", "true")]
                .map(|(key, value)| (key, value.into()))
        }));
        // SAFETY: the core is alive, and its loop is locked.
        let stream = server.locked(|| unsafe {
            (functions.stream_new)(server.core, c"keywave".as_ptr(), functions.properties(&properties))
        });
        if stream.is_null() {
            return Err(Error::with_message(ErrorKind::DeviceNotAvailable, "PipeWire refused a stream"));
        }

        let (started, on_error) = (Instant::now(), Arc::new(Mutex::new(on_error)));
        let player = Player { functions, stream, on_data, channels, rate, started, last_cycle: None };
        let shared = Box::into_raw(Box::new(Shared { hook: Hook::default(), on_error: on_error.clone(), player }));
        let playback = Self { stream, shared, server: server.clone(), buffer, started };
        let format = float_format(rate, &layout[..channels]);
        server.observe(Box::new(move |graph| {
            if sink.as_ref().is_some_and(|sink| graph.sinks().all(|other| other != sink)) {
                lock(&on_error)(Error::new(ErrorKind::DeviceNotAvailable));
            } else if graph.layout(sink.as_ref()) != layout {
                lock(&on_error)(Error::new(ErrorKind::DeviceChanged));
            }
        }));
        // SAFETY: `shared` stays where it is until the stream has been destroyed, and the format is copied.
        let status = server.locked(|| unsafe {
            (functions.stream_add_listener)(stream, &raw mut (*shared).hook, &raw const EVENTS, shared.cast());
            let (flags, mut formats) = (AUTOCONNECT | MAP_BUFFERS | PROCESS_IN_REAL_TIME, [format.as_ptr().cast()]);
            (functions.stream_connect)(stream, DIRECTION_OUT, ANY_TARGET, flags, formats.as_mut_ptr(), 1)
        });
        if status < 0 {
            let why = format!("PipeWire refused a stream: {}", std::io::Error::from_raw_os_error(-status));
            return Err(Error::with_message(ErrorKind::DeviceNotAvailable, why));
        }
        Ok(playback)
    }
}

impl StreamTrait for Playback {
    /// It has been playing since it was made.
    fn play(&self) -> Result<(), Error> {
        Ok(())
    }

    fn pause(&self) -> Result<(), Error> {
        Err(Error::new(ErrorKind::UnsupportedOperation))
    }

    fn buffer_size(&self) -> Result<u32, Error> {
        Ok(self.buffer)
    }

    fn now(&self) -> StreamInstant {
        instant(self.started.elapsed())
    }
}

impl Drop for Playback {
    fn drop(&mut self) {
        // SAFETY: destroying the stream waits for any running callback, and none follows.
        unsafe {
            self.server.locked(|| (self.server.functions.stream_destroy)(self.stream));
            drop(Box::from_raw(self.shared));
        }
    }
}

fn instant(since_start: Duration) -> StreamInstant {
    StreamInstant::new(since_start.as_secs(), since_start.subsec_nanos())
}

static EVENTS: StreamEvents = StreamEvents {
    version: 2,
    destroy: None,
    state_changed: on_state,
    of_controls_and_buffers: [None; 5],
    process: on_cycle,
    others: [None; 3],
};

unsafe extern "C" fn on_state(shared: Handle, _old: c_int, state: c_int, _error: *const c_char) {
    if state <= UNCONNECTED {
        // SAFETY: it is the pointer that `start` registered.
        lock(unsafe { &(*shared.cast::<Shared>()).on_error })(Error::new(ErrorKind::DeviceNotAvailable));
    }
}

unsafe extern "C" fn on_cycle(shared: Handle) {
    // SAFETY: only this callback touches the player. A buffer is ours from dequeuing to queuing,
    // and its plane is mapped, aligned for floats, and `capacity` bytes long.
    unsafe {
        let (player, on_error) = (&mut (*shared.cast::<Shared>()).player, &(*shared.cast::<Shared>()).on_error);
        let (functions, stream, stride) = (player.functions, player.stream, player.channels * size_of::<f32>());
        let Some(buffer) = (functions.stream_dequeue_buffer)(stream).as_mut() else { return };
        let plane = buffer.planes.as_ref().filter(|planes| planes.count > 0).and_then(|planes| planes.first.as_ref());
        if let Some(plane) = plane.filter(|plane| !plane.data.is_null()) {
            let capacity = plane.capacity as usize / stride;
            let frames =
                if buffer.requested_frames == 0 { capacity } else { capacity.min(buffer.requested_frames as usize) };
            let mut time = Time::default();
            (functions.stream_get_time_n)(stream, &raw mut time, size_of::<Time>());
            // This thread must not wait. The other one holds the callback only to say that the stream is over.
            if player.has_missed_a_cycle(frames, &time)
                && let Ok(mut on_error) = on_error.try_lock()
            {
                on_error(Error::new(ErrorKind::Xrun));
            }
            player.fill(&mut Data::from_parts(plane.data.cast(), frames * player.channels, SampleFormat::F32), &time);
            *plane.chunk = Chunk { offset: 0, size: (frames * stride) as u32, stride: stride as i32, flags: 0 };
        }
        (functions.stream_queue_buffer)(stream, buffer);
    }
}

fn tick_seconds(time: &Time) -> f64 {
    f64::from(time.tick[0]) / f64::from(time.tick[1].max(1))
}

impl Player {
    /// The graph goes on without a client that is late, and tells nobody.
    fn has_missed_a_cycle(&mut self, frames: usize, time: &Time) -> bool {
        let now = time.ticks as f64 * tick_seconds(time) * f64::from(self.rate);
        let last = self.last_cycle.replace((now, frames));
        last.is_some_and(|(then, last_frames)| now - then > 1.5 * frames.max(last_frames) as f64)
    }

    fn fill(&mut self, out: &mut Data, time: &Time) {
        let latency = Duration::try_from_secs_f64(time.delay as f64 * tick_seconds(time)).unwrap_or_default();
        let now = self.started.elapsed();
        let timestamp =
            OutputStreamTimestamp { callback: instant(now), playback: instant(now.saturating_add(latency)) };
        (self.on_data)(out, &OutputCallbackInfo::new(timestamp));
    }
}
