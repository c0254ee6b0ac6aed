/* A program that has its own parity table links statically, and gets the other tables from the library. */
#include <assert.h>
#include <fec.h>

unsigned char Partab[256] = {0};
int P_init = 0;
extern unsigned char CCSDS_alpha_to[];

void partab_init() {
    for (int i = 0; i < 256; i++) Partab[i] = __builtin_parity(i);
    P_init = 2;
}

int main(void) {
    unsigned char word[255] = {[9] = 1};
    assert(decode_rs_8(word, 0, 0, 0) == 1 && parity(7) == 1 && P_init == 2);
    assert(CCSDS_alpha_to[8] == 0x87 && Taltab[1] == 0x7b);
    return 0;
}
