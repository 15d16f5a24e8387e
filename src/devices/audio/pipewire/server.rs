//! A connection to the server, and what the server has to play on.

use std::ffi::{c_char, c_int};
use std::ptr::{null, null_mut};
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Duration;

use super::library::*;
use crate::devices::audio::stream::Output;
use crate::text::printable;

const PATIENCE: Duration = Duration::from_secs(1);
const REGISTRY_VERSION: u32 = 3;

pub struct Server {
    pub functions: &'static Functions,
    pub core: Handle,
    pub sinks: Vec<Output>,
    /// The graph's own, at which nothing is resampled.
    pub rate: Option<u32>,
    thread: Handle,
    context: Handle,
    listener: *mut Listener,
}

struct Listener {
    hooks: [Hook; 2],
    facts: Sender<ServerEvent>,
}

enum ServerEvent {
    Rate(u32),
    Sink(Output),
    /// Everything that was there at the start has been told.
    Done,
}

impl Server {
    /// `None` unless a server answers.
    pub fn connect() -> Option<Self> {
        let (functions, (facts, heard)) = (functions()?, mpsc::channel());
        // SAFETY: every handle is checked before it is used, and `drop` frees what there is. The
        // loop's thread starts last, so nothing else runs meanwhile.
        unsafe {
            let thread = (functions.thread_loop_new)(c"pipewire".as_ptr(), null());
            if thread.is_null() {
                return None;
            }
            let context = (functions.context_new)((functions.thread_loop_get_loop)(thread), null_mut(), 0);
            let listener = Box::into_raw(Box::new(Listener { hooks: Default::default(), facts }));
            let mut server =
                Self { functions, core: null_mut(), sinks: Vec::new(), rate: None, thread, context, listener };
            server.core = (functions.context_connect)(context.as_mut()?, null_mut(), 0);

            let core = server.core.cast::<Interface<CoreMethods>>().as_ref()?;
            let (object, methods) = (core.object, core.methods.as_ref()?);
            (methods.add_listener)(object, &raw mut (*listener).hooks[0], &raw const CORE_EVENTS, listener.cast());
            let registry =
                (methods.get_registry)(object, REGISTRY_VERSION, 0).cast::<Interface<RegistryMethods>>().as_ref()?;
            let add_listener = registry.methods.as_ref()?.add_listener;
            add_listener(registry.object, &raw mut (*listener).hooks[1], &raw const REGISTRY_EVENTS, listener.cast());
            (methods.sync)(object, 0, 0);
            ((functions.thread_loop_start)(thread) >= 0 && server.learn(&heard)).then_some(server)
        }
    }

    fn learn(&mut self, facts: &Receiver<ServerEvent>) -> bool {
        loop {
            match facts.recv_timeout(PATIENCE) {
                Ok(ServerEvent::Rate(rate)) => self.rate = Some(rate),
                Ok(ServerEvent::Sink(sink)) => self.sinks.push(sink),
                last => return last.is_ok(),
            }
        }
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

static CORE_EVENTS: CoreEvents = CoreEvents { version: 0, info: on_info, done: on_done, others: [None; 6] };
static REGISTRY_EVENTS: RegistryEvents = RegistryEvents { version: 0, global: on_global, global_remove: None };

// SAFETY, for all four: `listener` is the one that `connect` registered, and the library keeps
// the other arguments valid during the call.

unsafe fn tell(listener: Handle, fact: ServerEvent) {
    _ = unsafe { &(*listener.cast::<Listener>()).facts }.send(fact);
}

unsafe extern "C" fn on_info(listener: Handle, info: *const CoreInfo) {
    if let Some(Ok(rate)) = unsafe { Dict::get((*info).properties, c"default.clock.rate") }.map(|rate| rate.parse()) {
        unsafe { tell(listener, ServerEvent::Rate(rate)) };
    }
}

unsafe extern "C" fn on_done(listener: Handle, _id: u32, _sequence: c_int) {
    unsafe { tell(listener, ServerEvent::Done) };
}

unsafe extern "C" fn on_global(listener: Handle, _: u32, _: u32, _: *const c_char, _: u32, properties: *const Dict) {
    let get = |key| unsafe { Dict::get(properties, key) };
    if get(c"media.class").is_some_and(|class| ["Audio/Sink", "Audio/Duplex"].contains(&class.as_str()))
        && let Some(id) = get(c"node.name")
    {
        let name = printable(&get(c"node.description").unwrap_or_else(|| id.clone()));
        unsafe { tell(listener, ServerEvent::Sink(Output { id, name })) };
    }
}
