//! Tests from outside: of the library's sound, of the command, and of live play on real parts.

mod common;

mod sound {
    mod aliases;
    mod arpeggiator;
    mod brightness;
    mod colouring;
    mod edits;
    mod effects;
    mod electric;
    mod envelopes;
    mod factory;
    mod filters;
    mod instruments;
    mod modulation;
    mod organ;
    mod oscillators;
    mod output;
    mod piano;
    mod preset_changes;
    mod properties;
    mod restrikes;
    mod rotary;
    mod sampler;
    mod sfz;
    mod soundfont;
    mod stored;
    mod voices;
    mod warps;
}

mod command {
    mod files;
    mod import;
    mod midi;
    mod outputs;
    mod render;
    mod samples;
    mod set_lists;
    pub mod songs;
}

#[cfg(target_os = "linux")]
mod live {
    mod audio;
    mod bugs;
    mod editor;
    mod evdev;
    mod gig;
    mod keys;
    mod pipewire;
    mod screen;
    mod suspending;
    mod terminals;
    mod usb;
    mod wayland;
}

#[global_allocator]
static ALLOCATOR: assert_no_alloc::AllocDisabler = assert_no_alloc::AllocDisabler;
