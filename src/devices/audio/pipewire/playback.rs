//! A stereo stream that is filled on the graph's own thread, once in each of its cycles.

use std::ffi::{c_char, c_int};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use anyhow::{Result, ensure};

use super::library::*;
use super::server::Server;
use crate::devices::audio::feed::Feed;
use crate::devices::audio::stream::Heartbeat;
use crate::dsp::Frame;

const DIRECTION_OUT: c_int = 1;
const ANY_TARGET: u32 = u32::MAX;
const AUTOCONNECT: c_int = 1;
const MAP_BUFFERS: c_int = 4;
const PROCESS_IN_REAL_TIME: c_int = 16;
/// States up to this one mean that the stream has failed or is cut off.
const UNCONNECTED: c_int = 0;

/// Plays until it is dropped.
pub struct Playback {
    stream: Handle,
    shared: *mut Shared,
    server: Server,
}

/// Each of the library's two threads touches only its own field.
struct Shared {
    hook: Hook,
    heartbeat: Arc<Heartbeat>,
    player: Player,
}

struct Player {
    functions: &'static Functions,
    stream: Handle,
    feed: Feed,
    /// Where the graph's clock stood at the last cycle, and how many frames that cycle had.
    last_cycle: Option<(f64, usize)>,
}

impl Playback {
    /// With no `sink` it follows the desktop's default.
    pub fn start(server: Server, sink: Option<&str>, buffer: u32, feed: Feed) -> Result<Self> {
        let (functions, rate) = (server.functions, feed.rate());
        let mut properties = vec![
            (c"media.type", "Audio".into()),
            (c"media.category", "Playback".into()),
            (c"media.role", "Production".into()),
            (c"node.name", "keywave".into()),
            (c"node.latency", format!("{buffer}/{rate}")),
            (c"node.rate", format!("1/{rate}")),
        ];
        properties.extend(sink.map(|sink| (c"target.object", sink.into())));
        // SAFETY: the core is alive, and its loop is locked.
        let stream = server.locked(|| unsafe {
            (functions.stream_new)(server.core, c"keywave".as_ptr(), functions.properties(&properties))
        });
        ensure!(!stream.is_null(), "PipeWire refused a stream");

        let heartbeat = feed.heartbeat().clone();
        let player = Player { functions, stream, feed, last_cycle: None };
        let shared = Box::into_raw(Box::new(Shared { hook: Hook::default(), heartbeat, player }));
        let (playback, format) = (Self { stream, shared, server }, Format::stereo_float(rate));
        // SAFETY: `shared` stays where it is until the stream has been destroyed, and the format is copied.
        let status = playback.server.locked(|| unsafe {
            (functions.stream_add_listener)(stream, &raw mut (*shared).hook, &raw const EVENTS, shared.cast());
            let (flags, mut formats) = (AUTOCONNECT | MAP_BUFFERS | PROCESS_IN_REAL_TIME, [(&raw const format).cast()]);
            (functions.stream_connect)(stream, DIRECTION_OUT, ANY_TARGET, flags, formats.as_mut_ptr(), 1)
        });
        ensure!(status >= 0, "PipeWire refused a stream: {}", std::io::Error::from_raw_os_error(-status));
        Ok(playback)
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

/// A format as the library serialises it: a size and a type, then keys with flags, size, type and value.
#[repr(C, align(8))]
struct Format([u32; 4], [[u32; 6]; 5], [u32; 8]);

impl Format {
    fn stereo_float(rate: u32) -> Self {
        let [id, int, array, object] = [3, 4, 13, 15];
        let [format_object, enum_format] = [0x4_0003, 3];
        let [media_type, media_subtype, sample_format, sample_rate, channels, positions] =
            [1, 2, 0x1_0001, 0x1_0003, 0x1_0004, 0x1_0005];
        let [audio, raw, front_left, front_right] = [1, 1, 3, 4];
        let float = if cfg!(target_endian = "little") { 0x11b } else { 0x11c };
        let single = [
            (media_type, id, audio),
            (media_subtype, id, raw),
            (sample_format, id, float),
            (sample_rate, int, rate),
            (channels, int, 2),
        ];
        Self(
            [size_of::<Self>() as u32 - 8, object, format_object, enum_format],
            single.map(|(key, kind, value)| [key, 0, 4, kind, value, 0]),
            [positions, 0, 16, array, 4, id, front_left, front_right],
        )
    }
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
        unsafe { &(*shared.cast::<Shared>()).heartbeat }.lost.store(true, Relaxed);
    }
}

unsafe extern "C" fn on_cycle(shared: Handle) {
    // SAFETY: only this callback touches the player. A buffer is ours from dequeuing to queuing,
    // and its plane is mapped, aligned for floats, and `capacity` bytes long.
    unsafe {
        let player = &mut (*shared.cast::<Shared>()).player;
        let (functions, stream) = (player.functions, player.stream);
        let Some(buffer) = (functions.stream_dequeue_buffer)(stream).as_mut() else { return };
        let plane = buffer.planes.as_ref().filter(|planes| planes.count > 0).and_then(|planes| planes.first.as_ref());
        if let Some(plane) = plane.filter(|plane| !plane.data.is_null()) {
            let capacity = plane.capacity as usize / size_of::<Frame>();
            let frames =
                if buffer.requested_frames == 0 { capacity } else { capacity.min(buffer.requested_frames as usize) };
            let mut time = Time::default();
            (functions.stream_get_time_n)(stream, &raw mut time, size_of::<Time>());
            player.fill(std::slice::from_raw_parts_mut(plane.data.cast(), frames), &time);
            let stride = size_of::<Frame>();
            *plane.chunk = Chunk { offset: 0, size: (frames * stride) as u32, stride: stride as i32, flags: 0 };
        }
        (functions.stream_queue_buffer)(stream, buffer);
    }
}

impl Player {
    fn fill(&mut self, out: &mut [Frame], time: &Time) {
        let tick_seconds = f64::from(time.tick[0]) / f64::from(time.tick[1].max(1));
        let now = time.ticks as f64 * tick_seconds * f64::from(self.feed.rate());
        // The graph goes on without a client that is late, and tells nobody.
        if let Some((then, frames)) = self.last_cycle.replace((now, out.len()))
            && now - then > 1.5 * frames.max(out.len()) as f64
        {
            self.feed.meters().count_dropout();
        }
        let latency = Duration::try_from_secs_f64(time.delay as f64 * tick_seconds).unwrap_or_default();
        self.feed.fill(out.as_flattened_mut(), latency);
    }
}
