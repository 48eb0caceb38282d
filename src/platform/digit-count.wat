;; Counts the digits of base64, sixteen bytes at a time. `npm run wasm` compiles this file.
;; The text is at address 0. Loads reach up to 16 bytes past `$end`, which must be no digits.
(module
  (memory (export "memory") 2 2)

  (func (export "count") (param $end i32) (result i32)
    (local $at i32) (local $count i32) (local $text v128)
    (local $lowerCase v128) (local $fromA v128) (local $pastZ v128)
    (local $fromSlash v128) (local $pastNine v128) (local $plus v128)

    ;; An addition moves the start of a range to -128, so that one signed comparison tests both of its ends.
    (local.set $lowerCase (i8x16.splat (i32.const 0x20)))
    (local.set $fromA (i8x16.splat (i32.const 31)))        ;; 128 - "a"
    (local.set $pastZ (i8x16.splat (i32.const -102)))      ;; 26 letters
    (local.set $fromSlash (i8x16.splat (i32.const 81)))    ;; 128 - "/"
    (local.set $pastNine (i8x16.splat (i32.const -117)))   ;; "/" and "0" to "9"
    (local.set $plus (i8x16.splat (i32.const 0x2b)))

    (loop $eachVector
      (local.set $text (v128.load (local.get $at)))
      (i8x16.gt_s (local.get $pastZ) (i8x16.add (local.get $fromA) (v128.or (local.get $text) (local.get $lowerCase))))
      (i8x16.gt_s (local.get $pastNine) (i8x16.add (local.get $fromSlash) (local.get $text)))
      (i8x16.eq (local.get $plus) (local.get $text))
      v128.or v128.or i8x16.bitmask i32.popcnt
      (local.set $count (i32.add (local.get $count)))
      (br_if $eachVector (i32.lt_u (local.tee $at (i32.add (local.get $at) (i32.const 16))) (local.get $end))))
    (local.get $count)))
