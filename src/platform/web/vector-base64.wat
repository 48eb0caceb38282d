;; Decodes base64 sixteen digits at a time, and passes over all that is no digit. `npm run wasm` compiles this file.
;; The input is at address 0, up to 64 KiB of it, followed by 32 zeros. It is overwritten.
;;
;; A character is looked up by its row and its column in the ASCII chart, which are its high and low four bits.
(module
  (memory (export "memory") 2 2)

  ;; Writes the whole groups from `$to` on, and up to 16 bytes more. Returns the address after the last group.
  (func (export "decode") (param $end i32) (param $to i32) (result i32)
    (local $rowBits v128) (local $columnBits v128) (local $shifts v128)
    (local $lowBits v128) (local $slash v128) (local $weights v128)
    (local $text v128) (local $rows v128) (local $values v128) (local $at i32) (local $others i32) (local $digits i32)

    ;; Rows that have digits in the same columns share a bit, and each of those columns has that bit too.
    (local.set $rowBits (v128.const i8x16 0 0 1 2 4 8 4 8 0 0 0 0 0 0 0 0))
    (local.set $columnBits (v128.const i8x16 10 14 14 14 14 14 14 14 14 14 12 5 4 4 4 5))
    ;; What to add to a digit of each row to get its value. The slash differs from the plus sign, so it counts as row 1.
    (local.set $shifts (v128.const i8x16 0 16 19 4 -65 -65 -71 -71 0 0 0 0 0 0 0 0))
    (local.set $lowBits (i8x16.splat (i32.const 15)))
    (local.set $slash (i8x16.splat (i32.const 47)))
    (local.set $weights (i32x4.splat (i32.const 0x11000)))

    (loop $eachVector
      (local.set $text (v128.load (local.get $at)))
      (local.set $rows (v128.and (i16x8.shr_u (local.get $text) (i32.const 4)) (local.get $lowBits)))

      ;; 1. Turn the digits into their values.
      (i8x16.swizzle (local.get $shifts) (i8x16.add (local.get $rows) (i8x16.eq (local.get $text) (local.get $slash))))
      (local.set $values (i8x16.add (local.get $text)))

      ;; 2. Join two values into 12 bits, and two of those into 24. Then put the bytes in order.
      (i16x8.shr_u (i16x8.shl (local.get $values) (i32.const 8)) (i32.const 2))
      (v128.or (i16x8.shr_u (local.get $values) (i32.const 8)))
      (local.set $values (i32x4.dot_i16x8_s (local.get $weights)))
      (v128.store (local.get $to)
        (i8x16.swizzle (local.get $values) (v128.const i8x16 2 1 0 6 5 4 10 9 8 14 13 12 0 0 0 0)))

      ;; 3. Mark the characters that are no digits.
      (i8x16.swizzle (local.get $rowBits) (local.get $rows))
      (v128.and (i8x16.swizzle (local.get $columnBits) (v128.and (local.get $text) (local.get $lowBits))))
      (local.set $others (i8x16.bitmask (i8x16.eq (i8x16.splat (i32.const 0)))))

      ;; 4. Keep the groups before the first of them. Two cases step by constants, which lets the processor run ahead:
      ;; there is none, or a line of 76 ends in CRLF. Neither can be at the end, where zeros follow.
      (if (i32.eqz (local.get $others))
        (then
          (local.set $at (i32.add (local.get $at) (i32.const 16)))
          (local.set $to (i32.add (local.get $to) (i32.const 12)))
          (br $eachVector)))
      (if (i32.eq (local.get $others) (i32.const 0x3000))
        (then
          (local.set $at (i32.add (local.get $at) (i32.const 14)))
          (local.set $to (i32.add (local.get $to) (i32.const 9)))
          (br $eachVector)))
      (local.set $digits (i32.ctz (local.get $others)))
      (if (i32.ge_u (local.get $digits) (i32.const 4))
        (then
          (local.set $at (i32.add (local.get $at) (i32.and (local.get $digits) (i32.const 28))))
          (local.set $to (i32.add (local.get $to) (i32.mul (i32.shr_u (local.get $digits) (i32.const 2)) (i32.const 3)))))
        (else
          ;; The digits of a group that a line end splits move up by one, over that character.
          (if (local.get $digits)
            (then (memory.copy (i32.add (local.get $at) (i32.const 1)) (local.get $at) (local.get $digits))))
          (local.set $at (i32.add (local.get $at) (i32.const 1)))))
      (br_if $eachVector (i32.lt_u (local.get $at) (local.get $end))))
    (local.get $to)))
