export default async function (workbench) {
  await workbench.open('format.fpcl', 'port   p,q\nlet both=p&q // kept\n');
  await workbench.checked();
  await workbench.command('Format Document');
  await workbench.shows(/^port p, q\nlet both = p & q\s*≡ as opened \/\/ kept$/m);
}
