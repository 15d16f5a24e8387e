//! The part of libpipewire 0.3.50 and later that a playback stream needs.
//!
//! It is loaded at run time, so that one binary serves systems with and without it. The layouts
//! follow its stable C interface; a struct that we only read may stop after the last field we use.

use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::sync::OnceLock;

use libloading::Library;

pub type Handle = *mut c_void;
/// A function in a table, which we neither call nor provide.
pub type Unused = Option<unsafe extern "C" fn()>;

macro_rules! functions {
    ($($name:ident($($argument:ty),*) $(-> $result:ty)?;)+) => {
        pub struct Functions {
            $(pub $name: unsafe extern "C" fn($($argument),*) $(-> $result)?,)+
        }

        impl Functions {
            fn find(library: &'static Library) -> Option<Self> {
                // SAFETY: each is declared as the library's headers declare it, and the library is never unloaded.
                Some(Self { $($name: *unsafe { library.get(concat!("pw_", stringify!($name), "\0").as_bytes()) }.ok()?,)+ })
            }
        }
    };
}

functions! {
    init(*mut c_int, *mut *mut *mut c_char);
    properties_new_dict(*const Dict) -> Handle;
    thread_loop_new(*const c_char, *const Dict) -> Handle;
    thread_loop_get_loop(Handle) -> Handle;
    thread_loop_start(Handle) -> c_int;
    thread_loop_lock(Handle);
    thread_loop_unlock(Handle);
    thread_loop_stop(Handle);
    thread_loop_destroy(Handle);
    context_new(Handle, Handle, usize) -> Handle;
    context_connect(Handle, Handle, usize) -> Handle;
    context_destroy(Handle);
    stream_new(Handle, *const c_char, Handle) -> Handle;
    stream_add_listener(Handle, *mut Hook, *const StreamEvents, Handle);
    stream_connect(Handle, c_int, u32, c_int, *const *const c_void, u32) -> c_int;
    stream_dequeue_buffer(Handle) -> *mut Buffer;
    stream_queue_buffer(Handle, *mut Buffer) -> c_int;
    stream_get_time_n(Handle, *mut Time, usize) -> c_int;
    stream_destroy(Handle);
}

/// `None` where the library is missing or too old.
pub fn functions() -> Option<&'static Functions> {
    static FUNCTIONS: OnceLock<Option<Functions>> = OnceLock::new();
    let load = || {
        // SAFETY: the library's initialisers ask nothing of the program, and `pw_init` takes nulls.
        let library = unsafe { Library::new("libpipewire-0.3.so.0") }.ok()?;
        let functions = Functions::find(Box::leak(Box::new(library)))?;
        unsafe { (functions.init)(std::ptr::null_mut(), std::ptr::null_mut()) };
        Some(functions)
    };
    FUNCTIONS.get_or_init(load).as_ref()
}

impl Functions {
    /// Whichever function is handed them frees them.
    pub fn properties(&self, pairs: &[(&CStr, String)]) -> Handle {
        let values: Vec<_> = pairs.iter().map(|(_, value)| CString::new(value.as_str()).unwrap_or_default()).collect();
        let items: Vec<_> = pairs.iter().zip(&values).map(|((key, _), value)| [key.as_ptr(), value.as_ptr()]).collect();
        // SAFETY: the strings outlive the call, which copies them.
        unsafe { (self.properties_new_dict)(&Dict { flags: 0, count: items.len() as u32, items: items.as_ptr() }) }
    }
}

#[repr(C)]
pub struct Dict {
    flags: u32,
    count: u32,
    /// Keys and values.
    items: *const [*const c_char; 2],
}

impl Dict {
    /// # Safety
    /// `dict` is null, or as the library handed it to the callback that is running.
    pub unsafe fn get(dict: *const Self, key: &str) -> Option<String> {
        unsafe {
            let dict = dict.as_ref()?;
            let mut items = (0..dict.count as usize).map(|index| *dict.items.add(index));
            let [_, value] =
                items.find(|[name, value]| CStr::from_ptr(*name).to_bytes() == key.as_bytes() && !value.is_null())?;
            Some(CStr::from_ptr(value).to_string_lossy().into_owned())
        }
    }
}

/// Room for the library to link a listener in. It must not move while it is linked.
#[repr(C)]
#[derive(Default)]
pub struct Hook([usize; 6]);

/// What the handle of a core, a registry or metadata points to.
#[repr(C)]
pub struct Interface<Methods> {
    kind: *const c_char,
    version: u32,
    methods: *const Methods,
    object: Handle,
}

impl<Methods> Interface<Methods> {
    /// Its methods, and the first argument of each.
    ///
    /// # Safety
    /// `handle` is null, or an object with these methods that outlives the result.
    pub unsafe fn of<'a>(handle: Handle) -> Option<(&'a Methods, Handle)> {
        let interface = unsafe { handle.cast::<Self>().as_ref() }?;
        Some((unsafe { interface.methods.as_ref() }?, interface.object))
    }
}

#[repr(C)]
pub struct CoreMethods {
    version: u32,
    pub add_listener: unsafe extern "C" fn(Handle, *mut Hook, *const CoreEvents, Handle) -> c_int,
    hello: Unused,
    pub sync: unsafe extern "C" fn(Handle, u32, c_int) -> c_int,
    pong_and_error: [Unused; 2],
    pub get_registry: unsafe extern "C" fn(Handle, u32, usize) -> Handle,
}

#[repr(C)]
pub struct CoreEvents {
    pub version: u32,
    pub info: unsafe extern "C" fn(Handle, *const CoreInfo),
    pub done: unsafe extern "C" fn(Handle, u32, c_int),
    pub others: [Unused; 6],
}

#[repr(C)]
pub struct CoreInfo {
    id_and_cookie: [u32; 2],
    names: [*const c_char; 4],
    change_mask: u64,
    pub properties: *const Dict,
}

#[repr(C)]
pub struct RegistryMethods {
    version: u32,
    pub add_listener: unsafe extern "C" fn(Handle, *mut Hook, *const RegistryEvents, Handle) -> c_int,
    pub bind: unsafe extern "C" fn(Handle, u32, *const c_char, u32, usize) -> Handle,
}

#[repr(C)]
pub struct RegistryEvents {
    pub version: u32,
    pub global: unsafe extern "C" fn(Handle, u32, u32, *const c_char, u32, *const Dict),
    pub global_remove: unsafe extern "C" fn(Handle, u32),
}

#[repr(C)]
pub struct MetadataMethods {
    version: u32,
    pub add_listener: unsafe extern "C" fn(Handle, *mut Hook, *const MetadataEvents, Handle) -> c_int,
}

#[repr(C)]
pub struct MetadataEvents {
    pub version: u32,
    pub property: unsafe extern "C" fn(Handle, u32, *const c_char, *const c_char, *const c_char) -> c_int,
}

#[repr(C)]
pub struct StreamEvents {
    pub version: u32,
    pub destroy: Unused,
    pub state_changed: unsafe extern "C" fn(Handle, c_int, c_int, *const c_char),
    pub of_controls_and_buffers: [Unused; 5],
    pub process: unsafe extern "C" fn(Handle),
    pub others: [Unused; 3],
}

#[repr(C)]
pub struct Buffer {
    pub planes: *const Planes,
    user_data: Handle,
    size: u64,
    pub requested_frames: u64,
}

#[repr(C)]
pub struct Planes {
    meta_count: u32,
    pub count: u32,
    metas: Handle,
    pub first: *const Plane,
}

#[repr(C)]
pub struct Plane {
    kind_and_flags: [u32; 2],
    descriptor: i64,
    map_offset: u32,
    pub capacity: u32,
    pub data: Handle,
    pub chunk: *mut Chunk,
}

#[repr(C)]
pub struct Chunk {
    pub offset: u32,
    pub size: u32,
    pub stride: i32,
    pub flags: i32,
}

#[repr(C)]
#[derive(Default)]
pub struct Time {
    now: i64,
    /// The length of a tick in seconds, as a fraction.
    pub tick: [u32; 2],
    pub ticks: u64,
    /// In ticks, until what is written now is heard.
    pub delay: i64,
    queued_and_buffered: [u64; 2],
    buffer_counts: [u32; 2],
}
