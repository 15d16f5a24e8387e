//! A connection to the server, which keeps a `Graph` up to date.

use std::ffi::{CStr, c_char, c_int};
use std::ptr::{null, null_mut};
use std::sync::{Arc, Mutex, MutexGuard, mpsc};
use std::time::Duration;

use super::graph::Graph;
use super::library::*;
use crate::devices::lock;

const PATIENCE: Duration = Duration::from_secs(1);
const REGISTRY_VERSION: u32 = 3;
const METADATA_VERSION: u32 = 3;

/// Called on the loop's thread after each batch of changes.
type Observer = Box<dyn FnMut(&Graph) + Send>;

pub struct Server {
    pub functions: &'static Functions,
    pub core: Handle,
    graph: Arc<Mutex<Graph>>,
    thread: Handle,
    context: Handle,
    listener: *mut Listener,
}

// SAFETY: the library's objects and the listener are touched only while the loop is locked or stopped.
unsafe impl Send for Server {}
unsafe impl Sync for Server {}

struct Listener {
    hooks: [Hook; 2],
    /// One for each time that the session manager has started. None may be freed while it is linked.
    #[allow(clippy::vec_box, reason = "a hook must not move")]
    metadata_hooks: Vec<Box<Hook>>,
    core: Handle,
    registry: Handle,
    /// The number of the latest round trip. When that ends, the server has told all that it had to.
    round_trip: c_int,
    graph: Arc<Mutex<Graph>>,
    observer: Observer,
}

impl Server {
    /// `None` unless a server answers.
    pub fn connect() -> Option<Self> {
        let (functions, graph, (answered, answer)) = (functions()?, Arc::<Mutex<Graph>>::default(), mpsc::channel());
        // SAFETY: every handle is checked before it is used, and `drop` frees what there is. The
        // loop's thread starts last, so nothing else runs meanwhile.
        unsafe {
            let thread = (functions.thread_loop_new)(c"pipewire".as_ptr(), null());
            if thread.is_null() {
                return None;
            }
            let context = (functions.context_new)((functions.thread_loop_get_loop)(thread), null_mut(), 0);
            let listener = Box::into_raw(Box::new(Listener {
                hooks: Default::default(),
                metadata_hooks: Vec::new(),
                core: null_mut(),
                registry: null_mut(),
                round_trip: 0,
                graph: graph.clone(),
                observer: Box::new(move |_| _ = answered.send(())),
            }));
            let mut server = Self { functions, core: null_mut(), graph, thread, context, listener };
            server.core = (functions.context_connect)(context.as_mut()?, null_mut(), 0);

            let (methods, core) = Interface::<CoreMethods>::of(server.core)?;
            (methods.add_listener)(core, &raw mut (*listener).hooks[0], &raw const CORE_EVENTS, listener.cast());
            ((*listener).core, (*listener).registry) = (server.core, (methods.get_registry)(core, REGISTRY_VERSION, 0));
            let (methods, registry) = Interface::<RegistryMethods>::of((*listener).registry)?;
            (methods.add_listener)(
                registry,
                &raw mut (*listener).hooks[1],
                &raw const REGISTRY_EVENTS,
                listener.cast(),
            );
            (*listener).begin_round_trip();
            ((functions.thread_loop_start)(thread) >= 0 && answer.recv_timeout(PATIENCE).is_ok()).then_some(server)
        }
    }

    pub fn graph(&self) -> MutexGuard<'_, Graph> {
        lock(&self.graph)
    }

    /// In place of any earlier observer.
    pub fn observe(&self, observer: Observer) {
        // SAFETY: no callback runs while the loop is locked.
        self.locked(|| unsafe { (*self.listener).observer = observer });
    }

    /// Keeps the loop's thread from running meanwhile, as every call on its objects requires.
    pub fn locked<T>(&self, work: impl FnOnce() -> T) -> T {
        // SAFETY: the loop lives as long as `self`.
        unsafe { (self.functions.thread_loop_lock)(self.thread) };
        let outcome = work();
        unsafe { (self.functions.thread_loop_unlock)(self.thread) };
        outcome
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        // SAFETY: no callback runs once the loop has stopped. The context takes its core and
        // registry with it, and unlinks the listener's hooks before that is freed.
        unsafe {
            (self.functions.thread_loop_stop)(self.thread);
            if !self.context.is_null() {
                (self.functions.context_destroy)(self.context);
            }
            (self.functions.thread_loop_destroy)(self.thread);
            drop(Box::from_raw(self.listener));
        }
    }
}

impl Listener {
    fn begin_round_trip(&mut self) {
        // SAFETY: the core outlives the listener's callbacks.
        unsafe {
            if let Some((methods, core)) = Interface::<CoreMethods>::of(self.core) {
                self.round_trip = (methods.sync)(core, 0, 0);
            }
        }
    }
}

static CORE_EVENTS: CoreEvents = CoreEvents { version: 0, info: on_info, done: on_done, others: [None; 6] };
static REGISTRY_EVENTS: RegistryEvents = RegistryEvents { version: 0, global: on_global, global_remove: on_removal };
static METADATA_EVENTS: MetadataEvents = MetadataEvents { version: 0, property: on_metadata };

// SAFETY, for all that follow: `data` is the listener that `connect` registered, only the loop's thread calls
// them, and the library keeps the other arguments valid during the call.

unsafe fn listener<'a>(data: Handle) -> &'a mut Listener {
    unsafe { &mut *data.cast() }
}

unsafe extern "C" fn on_info(data: Handle, info: *const CoreInfo) {
    if let Some(Ok(rate)) = unsafe { Dict::get((*info).properties, "default.clock.rate") }.map(|rate| rate.parse()) {
        lock(&unsafe { listener(data) }.graph).rate = Some(rate);
    }
}

unsafe extern "C" fn on_done(data: Handle, _id: u32, round_trip: c_int) {
    let listener = unsafe { listener(data) };
    if round_trip == listener.round_trip {
        (listener.observer)(&lock(&listener.graph));
    }
}

unsafe extern "C" fn on_global(data: Handle, id: u32, _: u32, kind: *const c_char, _: u32, properties: *const Dict) {
    let (listener, get) = (unsafe { listener(data) }, |key: &str| unsafe { Dict::get(properties, key) });
    if get("metadata.name").as_deref() == Some("default") {
        unsafe {
            if let Some((methods, registry)) = Interface::<RegistryMethods>::of(listener.registry)
                && let metadata = (methods.bind)(registry, id, kind, METADATA_VERSION, 0)
                && let Some((methods, metadata)) = Interface::<MetadataMethods>::of(metadata)
            {
                let mut hook = Box::<Hook>::default();
                (methods.add_listener)(metadata, &raw mut *hook, &raw const METADATA_EVENTS, data);
                listener.metadata_hooks.push(hook);
            }
        }
    } else if !lock(&listener.graph).add(id, get) {
        return;
    }
    listener.begin_round_trip();
}

unsafe extern "C" fn on_removal(data: Handle, id: u32) {
    let listener = unsafe { listener(data) };
    if lock(&listener.graph).remove(id) {
        listener.begin_round_trip();
    }
}

unsafe extern "C" fn on_metadata(
    data: Handle,
    _: u32,
    key: *const c_char,
    _: *const c_char,
    json: *const c_char,
) -> c_int {
    let [key, json] = [key, json].map(|text| (!text.is_null()).then(|| unsafe { CStr::from_ptr(text) }));
    if key == Some(c"default.audio.sink") {
        let value = json.and_then(|json| serde_json::from_slice::<serde_json::Value>(json.to_bytes()).ok());
        let listener = unsafe { listener(data) };
        lock(&listener.graph).default_sink = value.and_then(|value| Some(value["name"].as_str()?.to_owned()));
        listener.begin_round_trip();
    }
    0
}
