//! How the key window looks, and what it asks of the window manager.

use anyhow::{Context, Result};
use x11rb::connection::Connection;
use x11rb::properties::{WmHints, WmSizeHints};
use x11rb::protocol::xproto::{
    AtomEnum, ChangeGCAux, ClientMessageEvent, ConnectionExt, CreateGCAux, CreateWindowAux, EventMask, Gcontext,
    PropMode, Rectangle, Window, WindowClass,
};
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt as _;

const TITLE: &str = "keywave keys";
/// For a window without the focus, and with it.
const LINES: [[&str; 3]; 2] = [
    [TITLE, "Click here to play.", "Closing this leaves keywave running."],
    [TITLE, "Play! Every key goes to keywave,", "and notes last as long as you hold."],
];
/// Largest first. Every server has the last.
const FONTS: [&str; 3] = ["10x20", "9x15", "fixed"];
/// The window is laid out in units of one character's width.
const SIZE: (u16, u16) = (58, 12);
const TEXT_LEFT: u16 = 19;

x11rb::atom_manager! {
    Atoms: AtomsCookie { WM_PROTOCOLS, WM_DELETE_WINDOW, _NET_WM_STATE, _NET_WM_STATE_ABOVE, }
}

pub struct Face {
    pub window: Window,
    pen: Gcontext,
    atoms: Atoms,
    unit: u16,
    /// Background, dim, text and accent.
    colours: [u32; 4],
}

impl Face {
    pub fn open(display: &RustConnection, screen: usize) -> Result<Self> {
        let screen = &display.setup().roots[screen];
        let (window, pen, font) = (display.generate_id()?, display.generate_id()?, display.generate_id()?);
        let opens = |name: &&str| display.open_font(font, name.as_bytes()).is_ok_and(|sent| sent.check().is_ok());
        FONTS.into_iter().find(opens).context("it has no font")?;
        let unit = display.query_font(font)?.reply()?.max_bounds.character_width.unsigned_abs();
        let mut colours = [0x12_141c, 0x7a_8299, 0xe4_e8f2, 0x5c_cfe6];
        for colour in &mut colours {
            let [_, red, green, blue] = u32::to_be_bytes(*colour).map(|channel| 257 * u16::from(channel));
            *colour = display.alloc_color(screen.default_colormap, red, green, blue)?.reply()?.pixel;
        }

        let events = EventMask::KEY_PRESS
            | EventMask::KEY_RELEASE
            | EventMask::KEYMAP_STATE
            | EventMask::BUTTON_PRESS
            | EventMask::FOCUS_CHANGE
            | EventMask::EXPOSURE
            | EventMask::STRUCTURE_NOTIFY;
        let (width, height) = (SIZE.0 * unit, SIZE.1 * unit);
        let attributes = CreateWindowAux::new().background_pixel(colours[0]).event_mask(events);
        display
            .create_window(0, window, screen.root, 0, 0, width, height, 0, WindowClass::INPUT_OUTPUT, 0, &attributes)?
            .check()?;
        display.create_gc(pen, window, &CreateGCAux::new().font(font).background(colours[0]))?;

        let atoms = Atoms::new(display)?.reply()?;
        for (property, text) in [(AtomEnum::WM_NAME, TITLE), (AtomEnum::WM_CLASS, "keywave\0keywave\0")] {
            display.change_property8(PropMode::REPLACE, window, property, AtomEnum::STRING, text.as_bytes())?;
        }
        // It stays above, so that a click on the terminal does not bury it.
        for (property, atom) in
            [(atoms.WM_PROTOCOLS, atoms.WM_DELETE_WINDOW), (atoms._NET_WM_STATE, atoms._NET_WM_STATE_ABOVE)]
        {
            display.change_property32(PropMode::REPLACE, window, property, AtomEnum::ATOM, &[atom])?;
        }
        // A fixed size makes a tiling window manager float it.
        let size = Some((width.into(), height.into()));
        WmSizeHints { min_size: size, max_size: size, ..WmSizeHints::new() }.set_normal_hints(display, window)?;
        WmHints { input: Some(true), ..WmHints::new() }.set(display, window)?;
        display.map_window(window)?;
        Ok(Self { window, pen, atoms, unit, colours })
    }

    pub fn is_asked_to_close(&self, message: &ClientMessageEvent) -> bool {
        message.type_ == self.atoms.WM_PROTOCOLS && message.data.as_data32()[0] == self.atoms.WM_DELETE_WINDOW
    }

    /// An octave of a piano and three lines of text, lit while it has the focus.
    pub fn draw(&self, display: &RustConnection, focused: bool) -> Result<()> {
        let (unit, [background, dim, text, accent]) = (self.unit, self.colours);
        let ink = |colour| display.change_gc(self.pen, &ChangeGCAux::new().foreground(colour));
        let key = |left: u16, width, height| Rectangle { x: left as i16, y: 2 * unit as i16, width, height };
        let (light, title) = if focused { (text, accent) } else { (dim, dim) };
        display.clear_area(false, self.window, 0, 0, 0, 0)?;
        ink(light)?;
        let whites = [1, 2, 3, 4, 5, 6, 7].map(|place| key(2 * unit * place, 2 * unit - 1, 8 * unit));
        display.poly_fill_rectangle(self.window, self.pen, &whites)?;
        ink(background)?;
        let blacks = [2, 3, 5, 6, 7].map(|place| key(2 * unit * place - unit * 2 / 3, unit * 4 / 3 - 1, 5 * unit));
        display.poly_fill_rectangle(self.window, self.pen, &blacks)?;
        for ((line, colour), row) in LINES[usize::from(focused)].iter().zip([title, text, light]).zip([7, 14, 19]) {
            ink(colour)?;
            display.image_text8(
                self.window,
                self.pen,
                (TEXT_LEFT * unit) as i16,
                (row * unit / 2) as i16,
                line.as_bytes(),
            )?;
        }
        Ok(())
    }
}
