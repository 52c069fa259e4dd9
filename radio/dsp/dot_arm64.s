#include "textflag.h"

// func dotStrides(x, taps []float32) float32
TEXT ·dotStrides(SB), NOSPLIT, $0-52
	MOVD x_base+0(FP), R0
	MOVD x_len+8(FP), R2
	MOVD taps_base+24(FP), R1
	VEOR V0.B16, V0.B16, V0.B16
	VEOR V1.B16, V1.B16, V1.B16
	CBZ  R2, sum

loop:
	VLD1.P 32(R0), [V2.S4, V3.S4]
	VLD1.P 32(R1), [V4.S4, V5.S4]
	VFMLA  V2.S4, V4.S4, V0.S4
	VFMLA  V3.S4, V5.S4, V1.S4
	SUB    $8, R2
	CBNZ   R2, loop

sum:
	// The assembler has no names for these three.
	WORD  $0x4e21d400 // fadd  v0.4s, v0.4s, v1.4s
	WORD  $0x6e20d400 // faddp v0.4s, v0.4s, v0.4s
	WORD  $0x7e30d800 // faddp s0, v0.2s
	FMOVS F0, ret+48(FP)
	RET
