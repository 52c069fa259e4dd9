#include "textflag.h"

// SUM leaves the sum of the eight lanes of y in the first lane of x, its lower half.
#define SUM(y, x) \
	VEXTRACTF128 $1, y, X7; \
	VADDPS       X7, x, x;  \
	VMOVHLPS     x, x, X7;  \
	VADDPS       X7, x, x;  \
	VMOVSHDUP    x, X7;     \
	VADDSS       X7, x, x

// func dot(x, taps []float32) float32
TEXT ·dot(SB), NOSPLIT, $0-52
	CMPB ·hasVectors(SB), $0
	JNE  vectors
	JMP  ·dotPlain(SB)

vectors:
	MOVQ   x_base+0(FP), SI
	MOVQ   x_len+8(FP), CX
	MOVQ   taps_base+24(FP), DI
	VXORPS Y0, Y0, Y0
	VXORPS Y1, Y1, Y1

sixteen:
	CMPQ        CX, $16
	JLT         eight
	VMOVUPS     (SI), Y4
	VMOVUPS     32(SI), Y5
	VFMADD231PS (DI), Y4, Y0
	VFMADD231PS 32(DI), Y5, Y1
	ADDQ        $64, SI
	ADDQ        $64, DI
	SUBQ        $16, CX
	JMP         sixteen

eight:
	CMPQ        CX, $8
	JLT         fold
	VMOVUPS     (SI), Y4
	VFMADD231PS (DI), Y4, Y0
	ADDQ        $32, SI
	ADDQ        $32, DI
	SUBQ        $8, CX

fold:
	VADDPS Y1, Y0, Y0
	SUM(Y0, X0)

one:
	TESTQ       CX, CX
	JEQ         done
	VMOVSS      (SI), X4
	VFMADD231SS (DI), X4, X0
	ADDQ        $4, SI
	ADDQ        $4, DI
	DECQ        CX
	JMP         one

done:
	VZEROUPPER
	MOVSS X0, ret+48(FP)
	RET

// func dot2(x, a, b []float32) (xa, xb float32)
TEXT ·dot2(SB), NOSPLIT, $0-80
	CMPB ·hasVectors(SB), $0
	JNE  vectors
	JMP  ·dot2Plain(SB)

vectors:
	MOVQ   x_base+0(FP), SI
	MOVQ   x_len+8(FP), CX
	MOVQ   a_base+24(FP), DI
	MOVQ   b_base+48(FP), DX
	VXORPS Y0, Y0, Y0
	VXORPS Y1, Y1, Y1
	VXORPS Y2, Y2, Y2
	VXORPS Y3, Y3, Y3

sixteen:
	CMPQ        CX, $16
	JLT         eight
	VMOVUPS     (SI), Y4
	VMOVUPS     32(SI), Y5
	VFMADD231PS (DI), Y4, Y0
	VFMADD231PS (DX), Y4, Y1
	VFMADD231PS 32(DI), Y5, Y2
	VFMADD231PS 32(DX), Y5, Y3
	ADDQ        $64, SI
	ADDQ        $64, DI
	ADDQ        $64, DX
	SUBQ        $16, CX
	JMP         sixteen

eight:
	CMPQ        CX, $8
	JLT         fold
	VMOVUPS     (SI), Y4
	VFMADD231PS (DI), Y4, Y0
	VFMADD231PS (DX), Y4, Y1
	ADDQ        $32, SI
	ADDQ        $32, DI
	ADDQ        $32, DX
	SUBQ        $8, CX

fold:
	VADDPS Y2, Y0, Y0
	VADDPS Y3, Y1, Y1
	SUM(Y0, X0)
	SUM(Y1, X1)

one:
	TESTQ       CX, CX
	JEQ         done
	VMOVSS      (SI), X4
	VFMADD231SS (DI), X4, X0
	VFMADD231SS (DX), X4, X1
	ADDQ        $4, SI
	ADDQ        $4, DI
	ADDQ        $4, DX
	DECQ        CX
	JMP         one

done:
	VZEROUPPER
	MOVSS X0, xa+72(FP)
	MOVSS X1, xb+76(FP)
	RET
