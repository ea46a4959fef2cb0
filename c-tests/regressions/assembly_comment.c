// A carriage return ends a comment of the assembler's, so this template has an instruction.
// verdict: unknown
// options: --entry main
// flags: --target=x86_64-linux-gnu
int main(void)
{
    char bytes[4];
    long index = 0;
    __asm__("# barrier" : "+r"(index));
    bytes[index] = 0;
    __asm__("# comment\r movq $4,%0" : "+r"(index));
    bytes[index] = 0;
    return 0;
}
