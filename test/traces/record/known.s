# Every kind of branch, in an order that can be followed by eye. It runs 28 instructions.
        .intel_syntax noprefix
        .globl _start
_start: mov ecx, 3
top:    dec ecx
again:  jnz top                         # taken, taken, not taken
direct: call leaf
load:   lea rax, [rip + padded]
pointer:
        call rax
fill:   lea rdi, [rsp - 64]
        mov ecx, 5
        rep stosb                       # one instruction, though QEMU enters it for each byte
zero:   jrcxz counted                   # taken
trap:   ud2
counted:
        mov ecx, 2
spin:   loop spin                       # taken, not taken
hop:    jmp table
leaf:   ret
padded: rep ret
table:  movabs rax, offset distant      # longer than a line of QEMU's listing
switch: notrack jmp rax
gap:    .fill 300, 1, 0xcc
distant:
        xor edi, edi
never:  jnz top                         # not taken, with a 32-bit displacement
after:  test edi, edi
        nop
        mov eax, 231                    # exit_group(0)
        syscall
