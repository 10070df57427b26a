/* Arm's MPS2 board with the AN385 image (Cortex-M3), as QEMU models it. */
MEMORY {
    CODE (rx) : ORIGIN = 0x00000000, LENGTH = 4M
    RAM (rw) : ORIGIN = 0x20000000, LENGTH = 64K
}

board_timer = 0x40000000;
board_uart = 0x40004000;
board_reset_control = 0xE000ED0C;

/* The board has no serial flash, so its 16 MiB of PSRAM stand in: the image lies at the start, its
 * length in the last word, and frame memory between the two. */
board_flash = 0x21000000;
board_flash_bytes = 0x21FFFFFC;

ENTRY(board_start)

SECTIONS {
    .text : {
        LONG(ORIGIN(RAM) + LENGTH(RAM))
        KEEP(*(.vectors))
        *(.text* .rodata*)
    } > CODE
    .data : { *(.data*) } > RAM
    .bss (NOLOAD) : ALIGN(4) {
        board_bss = .;
        *(.bss* COMMON)
        board_bss_end = .;
    } > RAM
}

ASSERT(SIZEOF(.data) == 0, "the start-up code copies no initialised data")
